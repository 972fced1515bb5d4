"""The gaps between the protocols, beside those that the paper quotes."""

import functools
import math
from collections.abc import Callable

from .._estimates.snr import outage_snr_db
from .._results.estimates import SnrEstimate
from .scenarios import SCENARIOS, Scenario

_COMPARED = ("gls", "fo", "flow_bound", "max_min")


def gap_table(seed: int, advance: Callable[[float], None]) -> str:
    """`advance` takes the share of the table that is done."""
    lines = [
        "SNR in dB at an outage of 1e-4, +- the half-width of its 95% interval.",
        "In brackets: the gap that the paper quotes.",
        f"{'network':<9}{'R':>2}{'fo':>16}{'gls - fo':>23}{'fo - flow_bound':>23}",
    ]
    notes = []
    for done, scenario in enumerate(SCENARIOS, start=1):
        at = functools.partial(_snr, scenario, seed)
        gls, fo, bound = (at(name, 1e-4) for name in _COMPARED[:3])
        lines.append(
            f"{scenario.name:<9}{scenario.rate:>2}{fo.value:>8.2f} +- {_margin(fo):.2f}"
            f"{_gap(gls, fo):>16} ({scenario.quoted_gls_gap:.2f})"
            f"{_gap(fo, bound):>16} ({scenario.quoted_bound_gap:.2f})"
        )
        if scenario.rate == 6 and scenario.name.endswith("nodes"):
            gap = _gap(at("max_min", 7e-2), at("gls", 7e-2))
            notes.append(f"{scenario.name}, R = 6, outage 7e-2: max_min - gls = {gap} (over 12)")
        advance(done / len(SCENARIOS))
    return "\n".join(lines + notes)


def _snr(scenario: Scenario, seed: int, protocol: str, probability: float) -> SnrEstimate:
    # With a seed for each protocol, the errors at the two ends of a gap are independent.
    own = (seed + _COMPARED.index(protocol)) % 2**64
    return outage_snr_db(
        scenario.network,
        rate=scenario.rate,
        probability=probability,
        protocol=protocol,
        seed=own,
        progress=False,
    )


def _margin(snr: SnrEstimate) -> float:
    return (snr.upper - snr.lower) / 2


def _gap(higher: SnrEstimate, lower: SnrEstimate) -> str:
    return f"{higher.value - lower.value:.2f} +- {math.hypot(_margin(higher), _margin(lower)):.2f}"
