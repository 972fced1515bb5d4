"""The ``relayflow`` command."""

import os
import sys
import warnings

from .commands import COMMANDS
from .parser import parse


def main(words: list[str] | None = None) -> int:
    """Exits with 0 on success, 1 on bad input, 2 on bad flags and 130 on Ctrl-C."""
    flags = parse(sys.argv[1:] if words is None else words)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _report("warning", message)
            COMMANDS[flags.command](flags)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as head, has had enough. Python would fail again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (ValueError, OSError, ImportError, RuntimeError, MemoryError) as error:
        _report("error", error)
        return 1
    except KeyboardInterrupt:
        resumable = getattr(flags, "checkpoint", None)
        _report("interrupted", "the same command resumes" if resumable else "the work is not done")
        return 130
    return 0


def _report(kind: str, message: object) -> None:
    print(f"relayflow: {kind}: {' '.join(str(message).split())}", file=sys.stderr)
