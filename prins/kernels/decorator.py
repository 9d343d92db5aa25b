"""The `@kernel` decorator.

A kernel reads and writes the arrays that it is given, alone or in named tuples, and returns scalars. It
allocates nothing: that lets Numba drop reference counting, which otherwise makes a call between two small
kernels cost more than their work, and it lets the machine code run without Numba. A kernel may call other
kernels by their global names.
"""

from __future__ import annotations

import hashlib
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, cached_property, partial, update_wrapper
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

from prins.kernels.arguments import UnsupportedError, identities, kind_of
from prins.kernels.loading import Entry, load_or_compile
from prins.kernels.numba_import import numba_fault
from prins.kernels.numba_import import numba_is_usable as numba_is_usable
from prins.kernels.store import toolchain

_P = ParamSpec("_P")
_R = TypeVar("_R")

_N_RECENT = 8  # a call that is like one of so many before it is checked in machine code alone

_run_plain: ContextVar[bool] = ContextVar("run_plain", default=False)


def work_slice(amount: int) -> int:
    """A slice of a kernel's work. Without Numba it must be far smaller to be as short."""
    return amount if numba_is_usable() else amount // 300


@contextmanager
def plain_kernels(plain: bool = True) -> Iterator[None]:
    """Run kernels as plain Python in this block, with the same results."""
    token = _run_plain.set(plain)
    try:
        yield
    finally:
        _run_plain.reset(token)


class Kernel(Generic[_P, _R]):
    """A function that is compiled, or loaded from the cache, at its first call with a kind of arguments."""

    def __init__(self, function: Callable[_P, _R], may_reorder: bool = False) -> None:
        self._function: Any = function
        self._may_reorder = may_reorder
        self._n_parameters = function.__code__.co_argcount
        self._entries: dict[str, Entry | None] = {}  # by kind of arguments; None leaves them to Numba
        self._recent: list[tuple[Entry, tuple[object, ...]]] = []
        update_wrapper(self, function)

    def __call__(self, *args: _P.args, **kwargs: _P.kwargs) -> _R:
        result: _R
        if _run_plain.get() or not numba_is_usable():
            return self._call_plain(*args, **kwargs)
        arguments = self._positional(args, kwargs) if kwargs or len(args) != self._n_parameters else args
        for entry, expected in self._recent:
            if (result := entry(arguments, expected)) is not NotImplemented:
                return result
        return self._call_anew(arguments)

    def _call_plain(self, *args: Any, **kwargs: Any) -> _R:
        with np.errstate(all="ignore"):  # compiled code is silent about inf - inf too
            result: _R = self._plain(*args, **kwargs)
        return result

    def _positional(self, args: tuple[Any, ...], kwargs: dict[str, Any]) -> tuple[Any, ...]:
        bound = inspect.signature(self._function).bind(*args, **kwargs)
        bound.apply_defaults()
        return bound.args

    def _call_anew(self, arguments: tuple[Any, ...]) -> _R:
        result: _R
        if (entry := self._entry(arguments)) is not None:
            expected = tuple(identities(arguments))
            if (result := entry(arguments, expected)) is not NotImplemented:
                self._recent = [(entry, expected), *self._recent][:_N_RECENT]
                return result
        result = (self._call_plain if numba_fault() else self._dispatcher)(*arguments)
        return result

    def _entry(self, arguments: tuple[Any, ...]) -> Entry | None:
        try:
            kind = kind_of(arguments)
        except UnsupportedError:
            return None
        if kind not in self._entries:
            self._entries[kind] = load_or_compile(self._name_for(kind), partial(self._object_code, arguments))
        return self._entries[kind]

    def _object_code(self, arguments: tuple[Any, ...], name: str) -> bytes:
        from prins.kernels.compiling import object_code

        return object_code(self._part, arguments, name)

    @cached_property
    def _globals_used(self) -> dict[str, Any]:
        scope = self._function.__globals__
        return {name: scope[name] for name in self._function.__code__.co_names if name in scope}

    def _linked(self, version_of: Callable[[Kernel[..., Any]], Any]) -> Any:
        """A copy of the function that calls the given version of each other kernel."""
        function = self._function
        callees = {name: version_of(v) for name, v in self._globals_used.items() if isinstance(v, Kernel)}
        copy = FunctionType(function.__code__, function.__globals__ | callees, None, function.__defaults__)
        copy.__qualname__ = function.__qualname__
        return copy

    @cached_property
    def _plain(self) -> Any:
        return self._linked(lambda callee: callee._plain)

    @cached_property
    def _part(self) -> Any:
        from prins.kernels.compiling import part

        return part(self._linked(lambda callee: callee._part), self._may_reorder)

    @cached_property
    def _dispatcher(self) -> Any:
        from prins.kernels.fallback import dispatcher

        return dispatcher(self._linked(lambda callee: callee._dispatched_callee), self._name_for("any"))

    @cached_property
    def _dispatched_callee(self) -> Any:
        from prins.kernels import fallback

        return fallback.callee(self._linked(lambda callee: callee._dispatched_callee))

    @cached_property
    def _fingerprint(self) -> str:
        """Changes with all that is compiled in."""
        code = self._function.__code__
        digest = hashlib.sha256(_source_digest(code.co_filename) + code.co_code)
        # The file may have changed since it was imported, so what was imported counts too.
        constants = [value for value in code.co_consts if not isinstance(value, CodeType | frozenset)]
        digest.update(repr((code.co_name, code.co_names, constants, self._function.__defaults__)).encode())
        for value in self._globals_used.values():
            if isinstance(value, Kernel):
                digest.update(value._fingerprint.encode())
            elif isinstance(value, int | float):
                digest.update(repr(value).encode())
        return digest.hexdigest()

    def _name_for(self, kind: str) -> str:
        digest = hashlib.sha256(f"{toolchain()} {self._fingerprint} {kind}".encode())
        return f"{self._function.__name__}_{digest.hexdigest()[:24]}"


def kernel(function: Callable[_P, _R]) -> Kernel[_P, _R]:
    """Mark a function as an inner loop to compile."""
    return Kernel(function)


def vector_kernel(function: Callable[_P, _R]) -> Kernel[_P, _R]:
    """A kernel whose sums may be reordered for vector instructions, which changes their last digits."""
    return Kernel(function, may_reorder=True)


@cache
def _source_digest(filename: str) -> bytes:
    return hashlib.sha256(Path(filename).read_bytes()).digest()
