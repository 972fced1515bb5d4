"""Files that appear whole or not at all."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

FilePath = str | os.PathLike[str]


def as_path(path: FilePath, name: str) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{name} must be a file name, not {type(path).__name__}")
    return Path(path).expanduser()


def writable(path: FilePath, name: str) -> Path:
    """The path, if a file can be written there. Check this before long work."""
    target = as_path(path, name)
    if target.is_dir():
        raise IsADirectoryError(f"{name} {target} is a folder; give a file name")
    if target.exists() and not target.is_file():
        raise OSError(f"{name} {target} is not a regular file; give another name")
    if not target.parent.is_dir():
        raise FileNotFoundError(f"{name} {target}: there is no folder {target.parent}; create it")
    if not os.access(target.parent, os.W_OK):
        raise PermissionError(f"{name} {target}: its folder is read-only; choose another")
    return target


@contextlib.contextmanager
def replacing(path: FilePath) -> Iterator[BinaryIO]:
    """A temporary file, which takes the place of `path` if the block ends well."""
    target = writable(path, "path").resolve()
    temporary = target.with_name(f".{target.name[:50]}.{secrets.token_hex(4)}.tmp")
    try:
        with temporary.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    finally:
        temporary.unlink(missing_ok=True)
