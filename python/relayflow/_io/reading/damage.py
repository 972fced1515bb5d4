"""Damaged files and archives."""

import contextlib
import zipfile
from collections.abc import Iterator
from typing import IO

from .limits import MAX_VARIABLES, Refusal, check_count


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


def open_archive(file: IO[bytes]) -> zipfile.ZipFile:
    """A zip file whose members can be unpacked bit by bit, and never past their stated sizes."""
    archive = zipfile.ZipFile(file)
    check_count(len(archive.infolist()), MAX_VARIABLES, "members")
    if {m.compress_type for m in archive.infolist()} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
        raise Refusal("it is packed by another method than zip's deflate; save it again")
    return archive
