"""The ``relayflow`` command."""

import contextlib
import logging
import os
import sys
import warnings
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor

from .commands import COMMANDS
from .parser import parse


def main(words: list[str] | None = None) -> int:
    """Exits with 0 on success, 1 on bad input, 2 on bad flags and 130 on Ctrl-C."""
    checkpoint = None
    try:
        flags = parse(sys.argv[1:] if words is None else words)
        checkpoint = getattr(flags, "checkpoint", None)
        with warnings.catch_warnings(), _without_logs(getattr(flags, "scheduler", None)):
            warnings.showwarning = lambda message, *_, **__: _report("warning", message)
            COMMANDS[flags.command](flags)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as head, has had enough. Python would fail again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except BrokenExecutor as error:
        kept = f"The work so far is in {checkpoint}, and the same command resumes"
        lost = "With --checkpoint FILE, a run keeps its work and can resume"
        cause = str(error).replace("executor", f"--scheduler {flags.scheduler}", 1)
        _report("error", f"{cause}. {kept if checkpoint else lost}")
        return 1
    except MemoryError as error:
        _report("error", str(error) or "out of memory; free some, or give a smaller file or study")
        return 1
    except (ValueError, OSError, ImportError, RuntimeError) as error:
        _report("error", str(error) or type(error).__name__)
        return 1
    except KeyboardInterrupt:
        _report("interrupted", "the same command resumes" if checkpoint else "the work is not done")
        return 130
    return 0


@contextlib.contextmanager
def _without_logs(scheduler: str | None) -> Iterator[None]:
    """Dask logs a traceback for each broken connection, beside the error that it raises."""
    before = logging.root.manager.disable
    logging.disable(logging.CRITICAL if scheduler else before)
    try:
        yield
    finally:
        logging.disable(before)


def _report(kind: str, message: object) -> None:
    print(f"relayflow: {kind}: {' '.join(str(message).split())}", file=sys.stderr)
