"""The kernels of the MPS reader must change nothing but its speed."""

import pickle
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import prins
from prins.io import source
from prins.io.mps import compiled, reader
from prins.io.mps.block import Block
from prins.io.mps.compiled import CompiledBlock
from prins.io.numbering import Numbering
from prins.io.source import Chunk
from prins.kernels import plain_kernels
from tests.io.samples import BAKERY, MPS, assert_same

HARD = "9007199254740993 9007199254740992e-22 1e23 1e-23 -0 0e999 1e20 .1e-22 1e99999999999999999999 -inf"
FAULTY = "1e . - e5 .e5 1.2.3 1_0 1d3 1e+ --1 nan 1,5"


def words(names, block_type=CompiledBlock):
    block = block_type(Chunk(1, "".join(f" {name}\n" for name in names).encode()), (1, 1))
    return block.words(block.first)


def value_bits(word, block_type):
    try:
        return words([word], block_type).values().tobytes()
    except ValueError:
        return None


def test_numbers_are_the_same_to_the_bit():
    rng, spellings = random.Random(0), [*HARD.split(), *FAULTY.split()]
    for _ in range(1000):
        whole, fraction = ("".join(rng.choices("0123456789", k=rng.randrange(11))) for _ in range(2))
        exponent = rng.choice(["", f"e{rng.randint(-25, 25)}", f"E+0{rng.randrange(9)}"])
        spellings.append(f"{rng.choice(['', '+', '-'])}{whole}.{fraction}{exponent}")
    for word in spellings:
        assert value_bits(word, CompiledBlock) == value_bits(word, Block), word


@given(st.lists(st.text("ab*\t \x0b\x01\u00e9", max_size=8)))
def test_lines_are_cut_alike(lines):
    chunk = Chunk(7, "".join(f"{line}\n" for line in lines).encode())
    ours, plain = (
        (
            [part.tolist() for part in (block.first, block.counts, block.line_numbers)],
            block.words(block.first + block.counts - 1).tolist(),
            block.comments,
            block.rest,
        )
        for block in (CompiledBlock(chunk, (1, 2)), Block(chunk, (1, 2)))
    )
    assert ours == plain


def test_the_table_and_the_dict_keep_in_step():
    names, expected = Numbering(), []
    for size in range(1, 40):
        batch = [f"n{size}_{k}" for k in range(size)]
        for repeated in (batch[:1], expected[:1] or batch):
            with pytest.raises(ValueError, match=r"^$"):
                words(batch + repeated).add_to(names)
        with pytest.raises(KeyError):
            words(batch).numbers_in(names)
        words(batch, Block if size % 3 == 0 else CompiledBlock).add_to(names)
        expected += batch
        assert words(expected).numbers_in(names).tolist() == list(range(len(expected)))
    assert list(names.as_dict().items()) == [(name.encode(), k) for k, name in enumerate(expected)]
    assert names.joined(np.array([0, 5])).decoded == (*expected[1:5], *expected[6:])
    assert (names.find(b"n1_0"), names.find(b"n3_1"), names.find(b"n3")) == (0, 4, None)


def test_a_file_may_change_to_the_kernels_midway(save, monkeypatch):
    rng = np.random.default_rng(0)
    matrix = rng.random((80, 60)).round(3) * (rng.random((80, 60)) < 0.1)
    model = prins.Model(rng.random(60), matrix, row_upper=1 / 3, upper=4, integer=rng.random(60) < 0.5)
    prins.write(model, path := save("", "model.mps"))
    monkeypatch.setattr(source, "CHUNK_BYTES", 300)
    for lines in (0, 70, 300):
        monkeypatch.setattr(reader, "_LINES_WITHOUT_KERNELS", lines)
        assert_same(prins.read(path), model)


def test_the_kernels_run_as_python_too(parse, monkeypatch):
    monkeypatch.setattr(reader, "_LINES_WITHOUT_KERNELS", 0)
    with plain_kernels():
        assert_same(parse(MPS), BAKERY)


def test_a_cold_cache_is_not_waited_for(parse, monkeypatch):
    monkeypatch.setattr(reader, "_LINES_WITHOUT_KERNELS", 0)
    monkeypatch.setattr("prins.kernels.warm.is_compiled", lambda group: False)
    monkeypatch.delattr(compiled, "scanning")
    assert_same(parse(MPS), BAKERY)


def test_names_reach_changed_and_pickled_models(parse):
    model = parse(MPS)
    assert model.relaxation().var_names is model.var_names
    assert_same(pickle.loads(pickle.dumps(model)), BAKERY)
    assert model.with_rows(model.objective).row_names[:-1] == BAKERY.row_names
