"""A problem with its true outage probability."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

import relayflow as rf

# Generated truths are log-uniform between these powers of ten.
DEPTHS = (-15, -4)


class Model(rf.Model):
    """A model that keeps its arguments, so that it can be drawn without relayflow."""

    def __init__(self, gains, **variables):
        super().__init__(gains, variables=variables)
        self.declared = gains, variables


@dataclass(frozen=True)
class Case:
    name: str
    kind: str
    network: rf.Network | rf.Model
    protocol: str | Callable
    snr_db: float
    # None for an error rate, whose protocol gives error probabilities.
    rate: float | None
    truth: float
    slow: bool = False
    rel_error: float = 0.05


def snr_db_for(outage, target, slack=0.05):
    """An SNR at which the falling `outage(snr_db)` is within a factor `e^slack` of `target`."""
    misses = {}

    def miss(snr_db):
        if snr_db not in misses:
            log_ratio = np.log(max(outage(snr_db), 1e-300) / target)
            misses[snr_db] = 0.0 if abs(log_ratio) < slack else log_ratio
        return misses[snr_db]

    near = 20.0
    step = np.copysign(10, miss(near))
    while miss(near + step) * miss(near) > 0:
        near, step = near + step, 1.5 * step
        if abs(near) > 400:
            raise ValueError(f"no SNR has the outage {target:g}")
    return brentq(miss, near, near + step)
