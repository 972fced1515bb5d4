"""Files that appear whole or not at all."""

import contextlib
import functools
import os
import secrets
import shutil
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

FilePath = str | os.PathLike[str]

# Windows refuses to replace a file while a reader, such as a virus scanner, has it open.
_PAUSES = (0.01, 0.05, 0.25)


def as_path(path: FilePath, name: str) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{name} must be a file name, not {type(path).__name__}")
    return Path(path).expanduser()


def writable(path: FilePath, name: str) -> Path:
    """The path, if a file can be written there. Check this before long work."""
    given = as_path(path, name)
    # Permissions do not show all that a file system refuses, so it is tried.
    with _temporary(given, name):
        return given


@contextlib.contextmanager
def replacing(path: FilePath) -> Iterator[BinaryIO]:
    """A temporary file, which takes the place of `path` if the block ends well.

    A link stays, and the file that it leads to is replaced.
    """
    with _temporary(as_path(path, "path"), "path") as (file, target):
        if target.exists():
            _copy_access(target, Path(file.name))
        yield file
        file.flush()
        os.fsync(file.fileno())
        file.close()
        persistently(lambda: os.replace(file.name, target), _PAUSES)


def persistently(action: Callable[[], None], pauses: Iterable[float]) -> None:
    """Tries again after each of `pauses`, in seconds, for as long as the system refuses."""
    for pause in pauses:
        with contextlib.suppress(OSError):
            return action()
        time.sleep(pause)
    action()


@contextlib.contextmanager
def _temporary(given: Path, name: str) -> Iterator[tuple[BinaryIO, Path]]:
    """A new file, and the one beside it that `given` leads to."""
    target = Path(os.path.realpath(given))
    subject = f"{name} {given}" + (f", a link to {target}," if given.is_symlink() else "")
    if target.is_symlink():
        raise OSError(f"{name} {given} is a link in a loop of links; give another name")
    if given.is_dir():
        raise IsADirectoryError(f"{subject} is a folder; give a file name")
    if given.exists() and not given.is_file():
        raise OSError(f"{subject} is not a regular file; give another name")
    subject = subject.removesuffix(",")
    if not (folder := target.parent if given.is_symlink() else given.parent).is_dir():
        raise FileNotFoundError(f"{subject}: there is no folder {folder}; create it")
    temporary = target.with_name(f".{target.name[:50]}.{secrets.token_hex(4)}.tmp")
    # Whoever opens it early could read all that follows, so it is private from the start.
    mode = 0o600 if target.exists() else 0o666
    opener = functools.partial(os.open, mode=mode)
    with contextlib.ExitStack() as stack:
        stack.callback(_discard, temporary)
        try:
            file = stack.enter_context(open(temporary, "xb", opener=opener))
        except OSError as error:
            cause = "is read-only" if isinstance(error, PermissionError) else "takes no new file"
            raise type(error)(
                f"{subject}: its folder {cause} ({error.strerror}); choose another"
            ) from None
        yield file, target


def _discard(temporary: Path) -> None:
    # A failure here must not hide the error that left it behind.
    with contextlib.suppress(OSError):
        try:
            temporary.unlink()
        except PermissionError:
            # It has the mode of a read-only target, and Windows removes no such file.
            temporary.chmod(0o600)
            temporary.unlink()


def _copy_access(old: Path, new: Path) -> None:
    """Gives `new` the readers of `old`. Where the system refuses that, it gets fewer."""
    status = old.stat()
    if hasattr(os, "chown"):
        for owner in (status.st_uid, -1):
            with contextlib.suppress(OSError):
                os.chown(new, owner, status.st_gid)
                break
    with contextlib.suppress(OSError):
        if new.stat().st_gid == status.st_gid:
            # This brings along an access list, without which the group's bits may grant more.
            shutil.copystat(old, new)
            os.utime(new)
        else:
            # The new group gets what everybody had.
            new.chmod(status.st_mode & 0o707 | (status.st_mode & 0o007) << 3)
