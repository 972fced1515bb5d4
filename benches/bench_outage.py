"""Outage curves against plain Monte Carlo, and in units of Clarabel solves."""

from functools import partial

import numpy as np
from bench_rates import clarabel_seconds
from measure import duration, race, require_agreement, row, timed
from peers import numpy_gls_outages

import relayflow as rf
from relayflow._paper.scenarios import REL_ERROR, SCENARIOS


def curve() -> None:
    network, snrs_db, draws = rf.Network.uniform(4), np.arange(0.0, 20), 2**23
    exact = rf.exact_outage(network, rate=1, snr_db=snrs_db)
    needed = 1.96**2 * (1 - exact[-1]) / (exact[-1] * 0.05**2)
    work = partial(rf.outage, network, rate=1, snr_db=snrs_db, protocols="gls", seed=1)
    peer = partial(numpy_gls_outages, 4, 1, snrs_db, draws, 1)
    require_agreement("GLS curve", exact, work()["gls"].probability, 0.1)
    require_agreement("NumPy curve", exact, peer(), 4 / np.sqrt(draws * exact))
    theirs, one, every = race(peer, partial(work, threads=1), work)
    theirs *= needed / draws
    detail = (
        f"{duration(one)} on one core ({duration(every)} on all); NumPy {duration(theirs)}, "
        f"extrapolated from {draws:,} to {needed:,.0f} draws"
    )
    name = f"GLS curve, N = 4, 20 points to {exact[-1]:.0e}, within 5%: NumPy's time over ours"
    row(name, theirs / one, detail, at_least=1000)


def tail() -> None:
    network = rf.Network.uniform(5)

    def point(rate: float, snr_db: float, probability: float) -> float:
        """The mean time over 20 seeds."""
        work = partial(rf.outage, network, rate=rate, snr_db=snr_db, protocols="fo", threads=1)
        seconds, found = timed(lambda: [work(seed=seed)["fo"].probability for seed in range(20)])
        require_agreement("FO point", probability, found, 0.25)
        return seconds / 20

    for rate, shallow_db, deep_db in [(1, 10.77, 30.28), (6, 34.65, 51.05)]:
        shallow, deep = point(rate, shallow_db, 1e-4), point(rate, deep_db, 1e-12)
        name = f"FO point at 1e-12, N = 5, R = {rate}, one core"
        detail = f"{duration(deep)} against {duration(shallow)}"
        row(f"{name}: time over that at 1e-4", deep / shallow, detail, at_most=5)
        solve = clarabel_seconds(5)
        row(
            f"{name}: five-node Clarabel solves",
            deep / solve,
            f"a solve {duration(solve)}",
            at_most=2000,
        )


def paper() -> None:
    seconds, _ = timed(lambda: [scenario.curves(seed=1) for scenario in SCENARIOS])
    detail = f"{duration(seconds)} on all cores, to 1e-8 within {REL_ERROR:.0%}"
    name = "The paper's eight outage plots: four-node Clarabel solves"
    row(name, seconds / clarabel_seconds(4), detail, at_most=4000)
