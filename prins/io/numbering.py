"""The names of a file's rows, or of its columns."""

from __future__ import annotations

import itertools
from array import array
from collections.abc import Iterable

import numpy as np

from prins.arrays import Ints
from prins.deadline import checkpoint
from prins.validation import JoinedNames


class Numbering:
    """Distinct names, numbered as they come: as a dict for Python, and as one text for kernels.

    Either form may be added to, and the other catches up when it is asked for. Most of a large file's
    names thus never become objects.
    """

    def __init__(self, names: Iterable[bytes] = ()) -> None:
        self._numbers = {name: number for number, name in enumerate(names)}
        self._text = bytearray()  # a line for each name
        self._starts = array("q", [0])  # of the lines, and of the next to come
        # The hash table of `mps/compiled.py`, and how many of the names it holds.
        self.slots, self.n_hashed = np.empty(0, np.int32), 0

    def __len__(self) -> int:
        return max(len(self._numbers), len(self._starts) - 1)

    def as_dict(self) -> dict[bytes, int]:
        numbers = self._numbers
        if len(numbers) < len(self._starts) - 1:
            names = bytes(self._text[self._starts[len(numbers)] : -1]).split(b"\n")
            numbers.update(zip(names, itertools.count(len(numbers))))
        return numbers

    def as_text(self) -> tuple[bytearray, array[int]]:
        if (n_missing := len(self._numbers) + 1 - len(self._starts)) > 0:
            checkpoint()
            names = list(itertools.islice(reversed(self._numbers), n_missing))
            self.add_lines(b"\n".join([*reversed(names), b""]))
        return self._text, self._starts

    def add(self, names: list[bytes]) -> None:
        """Give the names the next numbers. Unless each is new, raise ValueError and change nothing."""
        known = self.as_dict()
        new = dict(zip(names, itertools.count(len(known))))
        if len(new) < len(names) or not known.keys().isdisjoint(names):
            raise ValueError
        known.update(new)

    def add_lines(self, lines: bytes) -> None:
        """Lengthen the text, which must not lag behind the dict by other names than these."""
        ends = np.flatnonzero(np.frombuffer(lines, np.uint8) == ord("\n")).astype(np.int64)
        self._starts.frombytes((ends + len(self._text) + 1).tobytes())
        self._text += lines

    def drop_lines(self, first: int) -> None:
        """Undo `add_lines`, before the dict has caught up."""
        del self._text[self._starts[first] :], self._starts[first + 1 :]

    def name(self, number: int) -> bytes:
        text, starts = self.as_text()
        return bytes(text[starts[number] : starts[number + 1] - 1])

    def find(self, name: bytes) -> int | None:
        """The number of a name. For a single one, searching the text is quicker than making the dict."""
        text = self.as_text()[0]
        place = (b"\n" + text).find(b"\n" + name + b"\n")
        return None if place < 0 else text.count(b"\n", 0, place)

    def joined(self, left_out: Ints | tuple[()] = ()) -> JoinedNames:
        """The names for a model. `left_out` must be in order."""
        text, starts = self.as_text()
        runs = itertools.pairwise([-1, *left_out, len(self)])
        kept = b"".join(text[starts[before + 1] : starts[after]] for before, after in runs)
        return JoinedNames(kept, len(self) - len(left_out))
