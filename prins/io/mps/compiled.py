"""The steps of `block.py` that kernels do faster. Names go to a hash table, and become no objects."""

import numpy as np

from prins.arrays import Bools, Floats, Ints
from prins.io.mps import scanning
from prins.io.mps.block import Block, Words
from prins.io.mps.scanning import Layout, Spans
from prins.io.numbering import Numbering
from prins.model import INFINITY

_SEED = hash(__name__) & 0xFFFFFFFF  # as for a dict, a file cannot know which names collide


class CompiledBlock(Block):
    def _split(self, fewest: int, most: int, first_line: int) -> tuple[int, int, int]:
        found = Layout(*np.empty((5, len(self._codes) // 2), np.int64))
        n_data, n_comments, n_lines, size = scanning.split(self._codes, fewest, most, first_line, found)
        self._starts, self._ends = found[:2]
        self.first, self.counts, self.line_numbers = (part[:n_data] for part in found[2:])
        return n_comments, n_lines, size

    def words(self, positions: Ints) -> Words:
        return CompiledWords(self._codes, self._starts.take(positions), self._ends.take(positions))


class CompiledWords(Words):
    @property
    def _spans(self) -> Spans:
        return Spans(self._codes, self._starts, self._ends)

    def _lines(self) -> bytes:
        lines = np.empty(int((self._ends - self._starts + 1).sum()), np.uint8)
        scanning.copy_as_lines(self._spans, lines)
        return lines.tobytes()

    def tolist(self) -> list[bytes]:
        return self._lines().split()

    def changes(self) -> Bools:
        differs = np.ones(len(self._starts), bool)
        scanning.mark_changes(self._spans, differs)
        return differs

    def add_to(self, names: Numbering) -> None:
        n_old = len(names)
        _prepare(names, room=len(self._starts))
        names.add_lines(self._lines())
        found = _slots_of(self._spans, names, new=n_old)
        numbers = names.slots[found]
        if (numbers != np.arange(n_old, len(names))).any():
            names.slots[found[numbers >= n_old]] = -1
            names.drop_lines(n_old)
            raise ValueError
        names.n_hashed = len(names)

    def numbers_in(self, names: Numbering) -> Ints:
        if not names:
            raise KeyError
        _prepare(names, room=0)
        numbers = names.slots.take(_slots_of(self._spans, names)).astype(np.int64)
        if (numbers < 0).any():
            raise KeyError
        return numbers

    def values(self) -> Floats:
        values = np.empty(len(self._starts))
        scanning.read_decimals(self._spans, values)
        if (is_left := ~(np.abs(values) < INFINITY)).any():
            values[is_left] = Words.values(self[is_left])
        return values


def _prepare(names: Numbering, room: int) -> None:
    """Have all the names in the table, which stays less than half full with so many more."""
    if len(names.slots) <= 2 * (needed := len(names) + room):
        names.slots, names.n_hashed = np.full(4 << needed.bit_length(), -1, np.int32), 0
    if names.n_hashed < len(names):
        text, line_starts = names.as_text()
        starts = np.frombuffer(line_starts, np.int64)[names.n_hashed :]
        _slots_of(
            Spans(np.frombuffer(text, np.uint8), starts[:-1], starts[1:] - 1), names, new=names.n_hashed
        )
        names.n_hashed = len(names)


def _slots_of(words: Spans, names: Numbering, new: int = -1) -> Ints:
    found, (text, line_starts) = np.empty(len(words.starts), np.int64), names.as_text()
    scanning.find_slots(
        words,
        np.frombuffer(text, np.uint8),
        np.frombuffer(line_starts, np.int64),
        names.slots,
        _SEED,
        new,
        found,
    )
    return found
