"""The kernels that cut text into words, look names up and read numbers."""

from math import nan
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from prins.arrays import Bools, Floats, Ints
from prins.kernels import kernel

Codes = NDArray[np.uint8]

_LINE_FEED, _SPACE, _STAR, _PLUS, _MINUS, _POINT, _ZERO, _NINE, _SMALL_E, _CAPITAL_E = b"\n *+-.09eE"
# Up to these, an integer and a power of ten are exact as floats.
_MOST_DIGITS, _MOST_PLACES = 2**53, 22


class Spans(NamedTuple):
    """Words in a text. White space follows each."""

    codes: Codes
    starts: Ints
    ends: Ints


class Layout(NamedTuple):
    """Room for what `split` finds."""

    starts: Ints  # of each word
    ends: Ints
    first: Ints  # for each line of data, the position of its first word
    counts: Ints
    line_numbers: Ints


@kernel
def split(codes: Codes, fewest: int, most: int, first_line: int, found: Layout) -> tuple[int, int, int, int]:
    """Cut lines into words, up to a line that has neither of two counts, or whose first word has a star.

    Comments are passed over, and a zero ends the text. Returns how many lines of data, comments, lines in
    all and bytes were taken.
    """
    n_words, n_data, n_comments, n_lines, taken = 0, 0, 0, 0, 0
    while codes[taken] != 0:
        place, first = taken, n_words
        while codes[place] != _LINE_FEED:
            while codes[place] == _SPACE:
                place += 1
            if not _is_space(codes[place]):
                found.starts[n_words] = place
                while codes[place] > _SPACE or not _is_space(codes[place]):
                    place += 1
                found.ends[n_words] = place
                n_words += 1
            elif codes[place] != _LINE_FEED:
                place += 1
        count = n_words - first
        if codes[taken] == _STAR:
            n_comments += 1
        elif count > 0:
            if (count != fewest and count != most) or codes[found.starts[first]] == _STAR:
                break
            found.first[n_data], found.counts[n_data] = first, count
            found.line_numbers[n_data] = first_line + n_lines
            n_data += 1
        n_lines, taken = n_lines + 1, place + 1
    return n_data, n_comments, n_lines, taken


@kernel
def _is_space(code: int) -> bool:
    return code == _SPACE or 9 <= code <= 13  # as for bytes.split


@kernel
def _is_spelled(words: Spans, k: int, codes: Codes, start: int, end: int) -> bool:
    if words.ends[k] - words.starts[k] != end - start:
        return False
    shift = words.starts[k] - start
    while start < end and codes[start] == words.codes[start + shift]:
        start += 1
    return start == end


@kernel
def mark_changes(words: Spans, differs: Bools) -> None:
    for k in range(1, len(differs)):
        differs[k] = not _is_spelled(words, k, words.codes, words.starts[k - 1], words.ends[k - 1])


@kernel
def copy_as_lines(words: Spans, lines: Codes) -> None:
    size = 0
    for k in range(len(words.starts)):
        for place in range(words.starts[k], words.ends[k]):
            lines[size] = words.codes[place]
            size += 1
        lines[size] = _LINE_FEED
        size += 1


@kernel
def find_slots(
    words: Spans, lines: Codes, line_starts: Ints, slots: NDArray[np.int32], seed: int, new: int, found: Ints
) -> int:
    """For each word, the slot with the number of its line, or else an empty one, which holds -1.

    Unless `new` is negative, the words are the lines from that one on, and take the empty slots.
    The result only keeps the compiler from dropping the loads that fill the cache.
    """
    mask, touched = len(slots) - 1, 0
    for k in range(len(found)):
        mixed = seed
        for place in range(words.starts[k], words.ends[k]):
            mixed = (mixed ^ int(words.codes[place])) * 0x5BD1E995 & 0xFFFFFFFF
        found[k] = (mixed ^ mixed >> 15) * 0x5BD1E995 >> 24 & mask
    for k in range(len(found)):  # with no branch on what they load, these loads wait for memory together
        touched += int(lines[line_starts[max(slots[found[k]], 0)]])
    for k in range(len(found)):
        slot = found[k]
        while slots[slot] >= 0:
            line = slots[slot]
            if _is_spelled(words, k, lines, line_starts[line], line_starts[line + 1] - 1):
                break
            slot = (slot + 1) & mask
        if new >= 0 and slots[slot] < 0:
            slots[slot] = new + k
        found[k] = slot
    return touched


@kernel
def read_decimals(words: Spans, values: Floats) -> None:
    for k in range(len(values)):
        values[k] = _short_decimal(words.codes, words.starts[k], words.ends[k])


@kernel
def _short_decimal(codes: Codes, start: int, end: int) -> float:
    """The value, if it is the product or quotient of two exact floats and so correctly rounded. Else NaN."""
    sign, place = _sign(codes, start)
    digits, after = _digits(codes, place, 0)
    n_places, is_empty = 0, after == place
    if codes[after] == _POINT:
        place = after + 1
        digits, after = _digits(codes, place, digits)
        n_places = after - place
    if is_empty and n_places == 0:
        return nan
    if codes[after] == _SMALL_E or codes[after] == _CAPITAL_E:
        direction, place = _sign(codes, after + 1)
        exponent, after = _digits(codes, place, 0)
        if after == place:
            return nan
        n_places -= direction * exponent
    if after != end or digits > _MOST_DIGITS or abs(n_places) > _MOST_PLACES:
        return nan
    scale = 1.0
    for _ in range(abs(n_places)):
        scale *= 10.0
    return sign * (digits / scale if n_places > 0 else digits * scale)


@kernel
def _sign(codes: Codes, place: int) -> tuple[int, int]:
    if codes[place] == _MINUS:
        return -1, place + 1
    return 1, place + 1 if codes[place] == _PLUS else place


@kernel
def _digits(codes: Codes, place: int, number: int) -> tuple[int, int]:
    """The number with the digits from here on appended, and where they end. It stops before an overflow."""
    while _ZERO <= codes[place] <= _NINE and number <= _MOST_DIGITS:
        number = 10 * number + int(codes[place]) - _ZERO
        place += 1
    return number, place
