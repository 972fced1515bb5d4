"""The estimators that a sweep can run, with what it needs to know of each."""

from collections.abc import Callable
from typing import Any, NamedTuple

from .._runs.driver import Estimates
from .._runs.study import Call
from .._warnings import Doubts
from .outage import error_call, error_rate, outage, outage_call, outage_doubts
from .rate_statistics import NAT, ergodic_rate, outage_rate, rate_call, rate_doubts
from .snr import outage_snr_db, snr_call, snr_doubts


class Estimator(NamedTuple):
    function: Callable[..., Any]
    # It takes the function's arguments, but for the seed and the options of a run.
    call: Callable[..., Call]
    doubts: Callable[[Call, Estimates], Doubts]
    # The argument that gives a result its labels.
    labelled: str = "protocols"
    # What the core's values are divided by.
    unit: float = 1.0


ESTIMATORS = (
    Estimator(outage, outage_call, outage_doubts),
    Estimator(error_rate, error_call, outage_doubts, "errors"),
    Estimator(ergodic_rate, rate_call, rate_doubts, unit=NAT),
    Estimator(outage_rate, rate_call, rate_doubts, unit=NAT),
    Estimator(outage_snr_db, snr_call, snr_doubts),
)
