"""Runs the estimator on a case, and sums up how such runs fared."""

import hashlib
import time
import warnings
from dataclasses import dataclass
from functools import partial

import numpy as np

import relayflow as rf

MOST_HALF_WIDTHS = 3


@dataclass(frozen=True)
class Verdict:
    name: str
    kind: str
    seed: int
    truth: float
    estimate: float
    lower: float
    upper: float
    converged: bool
    seconds: float

    @property
    def held(self):
        """A point that did not converge earns nothing by the width of its interval."""
        return self.converged and self.lower - self.slack <= self.truth <= self.upper + self.slack

    @property
    def error(self):
        return self.estimate / self.truth - 1

    @property
    def half_widths(self):
        return abs(self.estimate - self.truth) / max((self.upper - self.lower) / 2, self.slack)

    @property
    def slack(self):
        """The truth's own error, which matters where the estimator is exact."""
        return 1e-5 * self.truth

    def __str__(self):
        return (
            f"{self.name}, seed {self.seed}: {self.estimate:.4g} for {self.truth:.4g}, "
            f"{self.half_widths:.1f} half-widths off"
        )


def seed_of(case, repeat):
    """One that no other case or repeat shares."""
    return int.from_bytes(hashlib.sha256(f"{case.name} {repeat}".encode()).digest()[:6], "big")


def judge(case, repeat=0):
    """One run at the default settings, but for the case's own `rel_error`."""
    seed, start = seed_of(case, repeat), time.process_time()
    estimator = partial(rf.outage, rate=case.rate, protocols={"judged": case.protocol})
    if case.rate is None:
        estimator = partial(rf.error_rate, errors={"judged": case.protocol})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rf.ConvergenceWarning)
        curve = estimator(
            case.network,
            snr_db=case.snr_db,
            seed=seed,
            rel_error=case.rel_error,
            threads=1,
            progress=False,
        )["judged"]
    point = (
        array.item() for array in (curve.probability, curve.lower, curve.upper, curve.converged)
    )
    return Verdict(case.name, case.kind, seed, case.truth, *point, time.process_time() - start)


def faults(name, verdicts, least_held, must_converge=False):
    """A line for each promise that these runs break."""
    found = [str(v) for v in verdicts if v.converged and not v.half_widths <= MOST_HALF_WIDTHS]
    if (share := np.mean([v.held for v in verdicts])) < least_held:
        found.append(f"{name}: {share:.1%} of the intervals hold, not {least_held:.0%}")
    if must_converge and (missed := sum(not v.converged for v in verdicts)):
        found.append(f"{name}: {missed} of {len(verdicts)} runs did not converge")
    return found


def _line(*cells):
    return f"| {' | '.join(map(str, cells))} |"


def _head(*titles):
    return f"{_line(*titles)}\n{'|---' * len(titles)}|"


def header(title):
    errors = "Mean error", "Worst error", "Worst, in half-widths"
    return _head(title, "Runs", "Held", "Not converged", *errors, "Mean time")


def row(title, verdicts):
    """The errors are those of the converged runs."""
    converged = [v for v in verdicts if v.converged]
    errors = [v.error for v in converged] or [np.nan]
    return _line(
        title,
        len(verdicts),
        f"{np.mean([v.held for v in verdicts]):.1%}",
        len(verdicts) - len(converged),
        f"{np.mean(errors):+.1%}",
        f"{max(errors, key=abs):+.1%}",
        f"{max((v.half_widths for v in converged), default=np.nan):.2f}",
        f"{np.mean([v.seconds for v in verdicts]):.2f} s",
    )


def worst_table(verdicts, count=5):
    """The converged runs that are farthest off, and all that did not converge."""
    farthest = sorted((v for v in verdicts if v.converged), key=lambda v: -v.half_widths)
    lines = [_head("Problem", "Seed", "Truth", "Error", "Half-widths", "Converged")]
    for v in farthest[:count] + [v for v in verdicts if not v.converged]:
        errors = f"{v.error:+.1%}", f"{v.half_widths:.2f}"
        lines.append(_line(v.name, v.seed, f"{v.truth:.3g}", *errors, v.converged))
    return "\n".join(lines)
