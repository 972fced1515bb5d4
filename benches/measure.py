"""Timing, agreement and the printed table."""

import time
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

T = TypeVar("T")


def timed(work: Callable[[], T]) -> tuple[float, T]:
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def race(*works: Callable[[], object], rounds: int = 5) -> list[float]:
    """Each work's median time. They take turns, so a slow spell of the machine hits all alike."""
    times = [[timed(work)[0] for work in works] for _ in range(rounds)]
    return [float(median) for median in np.median(times, axis=0)]


def require_agreement(name: str, ours: ArrayLike, theirs: ArrayLike, tolerance: ArrayLike) -> None:
    error = np.abs(np.divide(theirs, ours) - 1)
    if not np.all(error <= tolerance):
        raise SystemExit(f"{name}: the answers differ by up to a relative {np.max(error):.2g}")


def duration(seconds: float) -> str:
    scale, unit = next(
        u for u in [(1, "s"), (1e-3, "ms"), (1e-6, "us"), (1e-9, "ns")] if seconds >= u[0]
    )
    return f"{float(f'{seconds / scale:.3g}'):g} {unit}"


def row(
    work: str,
    ratio: float,
    detail: str,
    *,
    at_least: float | None = None,
    at_most: float | None = None,
) -> None:
    target = ""
    if at_least is not None:
        target = f"at least {at_least:,g}: {'met' if ratio >= at_least else 'MISSED'}"
    if at_most is not None:
        target = f"at most {at_most:,g}: {'met' if ratio <= at_most else 'MISSED'}"
    shown = f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.3g}"
    print(f"| {work} | {shown} | {target} | {detail} |", flush=True)
