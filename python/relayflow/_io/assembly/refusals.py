"""What all readers refuse alike, and the words that their messages share.

The limits let a wrong file fail at once, before it can exhaust memory. The stored array, the
readings and the result are each at most 2 GiB, and two are held at a time.
"""

import contextlib
import importlib
import math
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any

MAX_ARRAY_BYTES = 2 * 2**30
MAX_TABLE_BYTES = 256 * 2**20
MAX_VALUES = 2**28
# These cost a Python object each, or a call.
MAX_CELLS = 2**20
MAX_VARIABLES = 2**16

OCTAVE = "it is in one of Octave's own formats; load it there, and write a .mat file with save -v7"
CHOOSE = "name the one that holds the gains with variable= (--variable)"
LOST_REMEDY = (
    "give lost='absent' (--lost) to count a lost reading as a gain of 0, or lost='drop' to leave "
    "out its draw, which hides outages"
)
_TOO_LARGE = "split it, or load the array yourself and pass that to rate or outage"


class Refusal(ValueError):
    """The file is readable, but what it holds cannot be used."""


def check_size(size: int, limit: int, what: str = "it") -> None:
    if size > limit:
        raise Refusal(f"{what} is past the size limit of {limit / 2**20:,.0f} MiB; {_TOO_LARGE}")


def check_count(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise Refusal(f"it is past the size limit of {limit:,} {what}; {_TOO_LARGE}")


def check_shape(shape: Sequence[int], is_complex: bool = False) -> None:
    limit = MAX_VALUES // 2 if is_complex else MAX_VALUES
    what = f"{'complex ' if is_complex else ''}values, with the shape {tuple(shape)}"
    check_count(math.prod(shape), limit, what)


def open_archive(file: IO[bytes]) -> zipfile.ZipFile:
    """A zip file whose members can be unpacked bit by bit, and never past their stated sizes."""
    archive = zipfile.ZipFile(file)
    check_count(len(archive.infolist()), MAX_VARIABLES, "members")
    if {m.compress_type for m in archive.infolist()} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
        raise Refusal("it is packed by another method than zip's deflate; save it again")
    return archive


def required(package: str, cause: str) -> Any:
    try:
        return importlib.import_module(package)
    except ImportError:
        raise ImportError(f"{cause}, which needs {package}; run: pip install {package}") from None


@contextlib.contextmanager
def reporting_damage(ending: str) -> Iterator[None]:
    """The parsers raise a dozen kinds of error on bytes that they cannot read."""
    try:
        yield
    except (Refusal, ImportError, MemoryError, PermissionError):
        raise
    except Exception as error:
        cause = str(error)[:200] or type(error).__name__
        raise Refusal(f"it is damaged or is not a {ending} file ({cause}); save it again") from None


def listed(names: Iterable[object], most: int = 12) -> str:
    shown = [str(name)[:80] for name in names]
    more = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + more
