"""A progress bar that appears only on long work."""

import sys
import time
import warnings
from typing import Any

_QUIET_SECONDS = 2.0


class Progress:
    """A context manager, and a function that takes the share of the work that is done.

    With ``wanted=None`` the bar shows after two seconds, in a terminal or in Jupyter.
    """

    def __init__(self, title: str, wanted: bool | None = None) -> None:
        self._title = title
        self._wanted = wanted
        self._shown_from = time.monotonic() + (0 if wanted else _QUIET_SECONDS)
        self._bar: Any = None

    def __enter__(self) -> "Progress":
        return self

    def __call__(self, share: float) -> None:
        is_due = self._bar is None and time.monotonic() >= self._shown_from
        if is_due and (_is_watched() if self._wanted is None else self._wanted):
            self._bar = _open_bar(self._title)
        if self._bar is not None:
            self._bar.update(max(share - self._bar.n, 0))

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if self._bar is not None:
            if kind is None:
                self(1.0)
            self._bar.close()


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def _open_bar(title: str) -> Any:
    with warnings.catch_warnings():
        # Without ipywidgets tqdm warns, and then draws its text bar, which works in Jupyter.
        warnings.simplefilter("ignore")
        from tqdm import std
        from tqdm.auto import tqdm

    # tqdm's monitor thread would outlive the call, and a later fork should find no thread.
    bar: Any = type("Bar", (tqdm,), {"monitor_interval": 0})
    # Its usual lock is also one of multiprocessing, and making that fixes the start method. This is
    # the other half, which the caller's own bars take too.
    locks: Any = std
    bar.set_lock(locks.TqdmDefaultWriteLock.th_lock)
    layout = "{l_bar}{bar}| {elapsed}<{remaining}"
    return bar(total=1.0, desc=title, bar_format=layout, miniters=0, smoothing=0)
