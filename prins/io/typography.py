"""What word processors and web pages leave in pasted text. Inside a name, the same characters are kept."""

import re
from collections.abc import Callable

from prins.io.diagnostics import Notes
from prins.io.source import Chunk

_SPACES = "".join(map(chr, [0xA0, *range(0x2000, 0x200B), 0x202F, 0x3000]))
_PLAIN_SPACES = dict.fromkeys(map(ord, _SPACES), " ")
_PLAIN = _PLAIN_SPACES | str.maketrans({"\u2264": "<=", "\u2265": ">=", "\u2212": "-", "\u2013": "-"})
# These are compiled at first use, which most files never make.
_RUN_OF_SPACES = f"[{_SPACES}]+"
_TYPESET = "[" + "".join(map(chr, _PLAIN)) + "]"
_IN_DATA = r"(?m)^[^\S\n]*+(?!\*)[^\\\n]*?"
_INVISIBLE_IN_DATA = f"{_IN_DATA}[{_SPACES}\u200b]"
_WINDOWS_TYPESET_IN_DATA = f"{_IN_DATA}[\xa0\u2013]"

_PART = r"(?:[^\s+\-*^<>=:\[\u2264\u2265\u2212\u2013]|\[[^ \t\[\]]{0,255}+\])++"
_LP_NAME = rf"(?<![\w.])(?=[^\W\d]){_PART}(?:[{_SPACES}\u2212\u2013]++{_PART})*+"


def with_plain_margins(chunk: Chunk, notes: Notes) -> Chunk:
    """Replace the odd spaces that begin or end a word. Only a reader can tell what one inside a word is."""
    if chunk.text.isascii():
        return chunk
    text = chunk.text.decode()
    if chunk.recoded:  # in another encoding, the same bytes are halves of letters
        if re.search(_WINDOWS_TYPESET_IN_DATA, text):
            notes.warn("no-break spaces and dashes are read as parts of names, since the file is not UTF-8")
        return chunk
    text, original = text.replace("\u200b", ""), text

    def replacement(run: re.Match[str]) -> str:
        is_inside = run.start() > 0 and text[run.start() - 1] > " " and text[run.end()] > " "
        return run[0] if is_inside else " " * len(run[0])

    plain = re.sub(_RUN_OF_SPACES, replacement, text)
    if plain != original and re.search(_INVISIBLE_IN_DATA, original):
        notes.warn("no-break and wide spaces around words are read as spaces, and zero-width ones dropped")
    return chunk._replace(text=plain.encode())


def is_typeset(text: bytes) -> bool:
    return not text.isascii() and re.search(_TYPESET, text.decode()) is not None


def with_plain_spaces(text: bytes) -> bytes:
    return text.decode(errors="ignore").translate(_PLAIN_SPACES).encode()


def plain_lp_line(line: bytes, is_name: Callable[[bytes, int], bool]) -> bytes:
    """Replace spaces and operators, except in the words that, at their character position, are names."""
    text, pieces, end = line.decode(), [], 0
    for word in re.finditer(_LP_NAME, text):
        if is_name(word[0].encode(), word.start()):
            pieces += [text[end : word.start()].translate(_PLAIN), word[0]]
            end = word.end()
    return "".join([*pieces, text[end:].translate(_PLAIN)]).encode()
