"""Our own work as a job on a thread. Kernels release the interpreter lock, so it uses another core."""

import threading
import time
from collections.abc import Callable
from math import inf
from typing import Any

from prins.backends.base import Answer, Backend, Request
from prins.model import Model
from prins.workers.job import Job


class _Nobody(Backend):
    """Stands for the backend of work that has none."""

    name = "nobody"

    def solve(self, model: Model, request: Request) -> Answer:
        raise NotImplementedError


class Aside(Job):
    """It cannot be paused or killed, so the work must be short, and touch nothing that the search uses."""

    def __init__(
        self, work: Callable[[], object], on_end: Callable[[Job, Any], None], backend: Backend | None
    ) -> None:
        super().__init__(backend or _Nobody(), inf, None)
        self.has_backend = backend is not None
        self._error: BaseException | None = None
        self._thread = threading.Thread(
            target=self._work, args=(work, on_end), name="prins aside", daemon=True
        )

    def start(self) -> None:
        self.mark_started(time.monotonic())
        self._thread.start()

    def finish(self, at: float, result: Any = None, fault: str | None = None) -> None:
        super().finish(at, result, fault)
        if self._error is not None:
            raise self._error

    def join(self, seconds: float | None = None) -> None:
        self._thread.join(seconds)

    def _work(self, work: Callable[[], object], on_end: Callable[[Job, Any], None]) -> None:
        result = None
        try:
            result = work()
        except BaseException as error:
            self._error = error
        on_end(self, result)
