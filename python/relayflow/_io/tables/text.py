"""Text files in whatever encoding they were saved, gzipped or not, read a block at a time."""

import codecs
import contextlib
import csv
import functools
import gzip
import io
import itertools
import re
import unicodedata
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..assembly import refusals
from ..assembly.refusals import MAX_TABLE_BYTES, OCTAVE, Refusal, check_size, reporting_damage

_LONGEST_LINE = 2**20
_BLOCK = 2**18
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_DASHES = "\N{MINUS SIGN}\N{HYPHEN}\N{NON-BREAKING HYPHEN}\N{EN DASH}\N{EM DASH}"
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_INVISIBLE = "\N{ZERO WIDTH NO-BREAK SPACE}\N{ZERO WIDTH SPACE}\x1a"


def is_text(start: bytes) -> bool:
    """Whether a file that starts so is text, or is gzipped text."""
    with contextlib.suppress(zlib.error):
        start = zlib.decompressobj(31).decompress(start, 200)
    start, encoding = start[:200], _encoding(start[:200])
    # UTF-16 without its mark is known by the zeros in every other byte.
    if encoding.endswith("e") and start.count(0) < len(start) / 4:
        return False
    return not _CONTROL.search(start.decode(encoding, "replace").lstrip().partition("\n")[0])


@dataclass(frozen=True)
class Text:
    """Text that can be read again and again. `lines` may be a few too many, but never too few."""

    opener: Callable[[], Any]
    lines: int
    # On a tie the first wins, so a single column may hold decimal commas.
    delimiters: str = ";\t,| "

    @classmethod
    def of_rows(cls, rows: Iterable[Iterable[str]]) -> "Text":
        """CSV with a line for each row."""
        data, lines = io.BytesIO(), 1
        writer = csv.writer(codecs.getwriter("utf-8")(data, "replace"), lineterminator="\n")
        for row in rows:
            writer.writerow([" ".join(cell.split()) for cell in row])
            check_size(data.tell(), MAX_TABLE_BYTES, "as text, it")
            lines += 1
        return cls(functools.partial(io.BytesIO, data.getvalue()), lines, delimiters=",")

    @classmethod
    def of_file(cls, path: Path) -> "Text":
        check_size(path.stat().st_size, MAX_TABLE_BYTES)
        with path.open("rb") as file:
            is_packed = file.read(2) == b"\x1f\x8b"
        opener: Any = functools.partial(gzip.open if is_packed else open, path, "rb")
        size, lines = 0, 1
        with reporting_damage("gzip"), opener() as file:
            while data := file.read(_BLOCK):
                if not size and data.startswith(b"# Created by Octave"):
                    raise Refusal(OCTAVE)
                size += len(data)
                check_size(size, MAX_TABLE_BYTES, "unpacked, it")
                lines += count_lines(data)
                if b"\r" in data:
                    lines += data.count(b"\r") - data.count(b"\r\n")
        return cls(opener, lines)

    def blocks(self, skipped: int = 0, sizes: Iterable[int] = (_BLOCK,)) -> Iterator[str]:
        """Whole lines after the `skipped` ones, with plain dashes, spaces and line ends.

        The blocks have about these `sizes` in characters.
        """
        with self.opener() as stored:
            encoding = _encoding(stored.read(200))
            stored.seek(0)
            errors = "surrogateescape" if encoding == "utf-8" else "strict"
            file = io.TextIOWrapper(stored, encoding, errors)
            try:
                for _ in range(skipped):
                    _line(file)
                for block in itertools.takewhile(bool, map(file.read, sizes)):
                    yield _plain(_completed(block, file))
            except UnicodeError:
                cause = f"it is not text, or is damaged {encoding}"
                raise ValueError(f"{cause}; save it as CSV") from None


def _completed(block: str, file: io.TextIOWrapper) -> str:
    """The block up to the end of its last row. A quoted cell may run over several lines."""
    block += "" if block.endswith("\n") else _line(file)
    is_open, end = '"' in block and block.count('"') % 2, len(block) + _BLOCK
    while is_open and len(block) < end and (line := _line(file)):
        block += line
        is_open ^= line.count('"') % 2
    return block


def count_lines(data: bytes) -> int:
    """NumPy counts eight times as fast as bytes do."""
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))


def _line(file: io.TextIOWrapper) -> str:
    line = file.readline(_LONGEST_LINE + 1)
    refusals.check_count(len(line), _LONGEST_LINE, "characters in a line")
    return line


def _encoding(start: bytes) -> str:
    marked = next((name for name, marks in _MARKS.items() if start.startswith(marks)), None)
    if marked or b"\0" not in start:
        return marked or "utf-8"
    return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"


def _plain(text: str) -> str:
    if not text.isascii() or "\x1a" in text:
        for char in set(text):
            if (plain := _plain_character(char)) != char:
                text = text.replace(char, plain)
    return text


def _plain_character(char: str) -> str:
    if "\udc80" <= char <= "\udcff":
        # Numbers and link names are ASCII in every legacy code page, so the choice alters none.
        char = bytes([ord(char) - 0xDC00]).decode("cp1252", errors="replace")
    if char in _DASHES + _INVISIBLE:
        return "-" if char in _DASHES else ""
    # Full-width digits and odd spaces fold, but a superscript must not turn into a digit.
    folds = unicodedata.decomposition(char).startswith(("<wide>", "<noBreak>", "<compat> 0020"))
    return unicodedata.normalize("NFKC", char) if folds else char
