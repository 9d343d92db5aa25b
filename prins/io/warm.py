"""Compiles the kernels of the MPS reader, or loads them from the cache."""

from prins.io.mps.compiled import CompiledBlock
from prins.io.numbering import Numbering
from prins.io.source import Chunk


def warm_up() -> None:
    _, rows, _ = CompiledBlock(Chunk(1, b" x r 1\n"), (3, 5)).pairs()
    rows.changes()
    rows.add_to(Numbering())
