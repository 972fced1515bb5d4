"""Far tails: users' functions against subset sampling, large networks, and other fading laws."""

from collections.abc import Callable
from functools import partial

import numpy as np
from measure import duration, race, require_agreement, row, timed
from peers import Floats
from scipy import special, stats
from scipy.optimize import brentq

import relayflow as rf

DEPTH = 1e-12
POINT = partial(rf.outage, rate=1, threads=1, progress=False)


def _best_relay(first: Floats, second: Floats) -> Floats:
    return np.log2(1 + np.minimum(first, second).max(axis=1)) / 2


def _best_first_hop(first: Floats, second: Floats) -> Floats:
    chosen = np.take_along_axis(second, first.argmax(axis=1)[:, None], axis=1)[:, 0]
    return np.log2(1 + np.minimum(first.max(axis=1), chosen)) / 2


def _second_best(first: Floats, second: Floats) -> Floats:
    return np.log2(1 + np.sort(np.minimum(first, second), axis=1)[:, -2]) / 2


def _combined(first: Floats, second: Floats) -> Floats:
    return np.log2(1 + first.sum(axis=1) + second.sum(axis=1)) / 2


# Each rule of the relays' two hops, with its outage at R = 1 from their number and 3 / snr.
RULES: dict[str, tuple[Callable[[Floats, Floats], Floats], Callable[[int, float], float]]] = {
    "best relay": (_best_relay, lambda k, x: (-np.expm1(-2 * x)) ** k),
    "best first hop": (_best_first_hop, lambda k, x: -np.expm1(-x) + (-np.expm1(-x)) ** k),
    "second best": (_second_best, lambda k, x: special.betainc(k - 1, 2, -np.expm1(-2 * x))),
    "sum of all": (_combined, lambda k, x: special.gammainc(2 * k, x)),
}


def snr_db_at_depth(outage: Callable[[float], float]) -> float:
    return float(
        brentq(lambda snr_db: np.log(outage(snr_db) / DEPTH + 1e-200), -20, 140, xtol=1e-4)
    )


def _ours(name: str, relays: int) -> tuple[float, float, int]:
    """The SNR, the mean seconds and the most evaluations, over ten seeds."""
    rule, outage = RULES[name]
    snr_db, counts = snr_db_at_depth(lambda snr_db: outage(relays, 3 / 10 ** (snr_db / 10))), []

    def protocol(g: Floats) -> Floats:
        counts[-1] += len(g)
        return rule(g[:, 0, 1:-1], g[:, 1:-1, -1])

    def point(seed: int) -> float:
        counts.append(0)
        curves = POINT(rf.Network.uniform(relays + 2), snr_db=snr_db, protocols=protocol, seed=seed)
        return float(curves["protocol"].probability[0])

    seconds, found = timed(lambda: [point(seed) for seed in range(10)])
    require_agreement(name, DEPTH, found, 0.12)
    return snr_db, seconds / 10, max(counts)


def _subset_sampling(name: str, relays: int, snr_db: float) -> tuple[float, float]:
    """OpenTURNS's seconds for 5%, extrapolated from the spread of 20 runs, and that spread."""
    import openturns as ot

    ot.TBB.Disable()
    ot.Log.Show(ot.Log.NONE)

    def rates(sample: object) -> Floats:
        # Standard normal inputs spare it a transformation of its own.
        gains = -(10 ** (snr_db / 10)) * special.log_ndtr(-np.asarray(sample))
        return RULES[name][0](gains[:, :relays], gains[:, relays:])[:, None]

    function = ot.PythonFunction(2 * relays, 1, func_sample=rates)
    output = ot.CompositeRandomVector(function, ot.RandomVector(ot.Normal(2 * relays)))

    def run(seed: int) -> float:
        ot.RandomGenerator.SetSeed(seed)
        algorithm = ot.SubsetSampling(ot.ThresholdEvent(output, ot.Less(), 1.0))
        algorithm.setMaximumOuterSampling(10)
        algorithm.setBlockSize(1000)
        algorithm.run()
        return float(algorithm.getResult().getProbabilityEstimate())

    seconds, found = timed(lambda: np.array([run(seed) for seed in range(20)]))
    spread = float(found.std(ddof=1) / DEPTH)
    require_agreement(f"{name}, OpenTURNS", DEPTH, found.mean(), 4 * spread / np.sqrt(20))
    return seconds / 20 * (1.96 * spread / 0.05) ** 2, spread


def functions() -> None:
    for name in RULES:
        for relays in (3, 6):
            snr_db, seconds, evaluations = _ours(name, relays)
            work = f"A function of {2 * relays} links at 1e-12, {name}"
            row(f"{work}: most evaluations", evaluations, duration(seconds), at_most=1_500_000)
            theirs, spread = _subset_sampling(name, relays, snr_db)
            detail = f"OpenTURNS {duration(theirs)}, from runs that spread by {spread:.0%}"
            row(f"{work}: subset sampling's time over ours", theirs / seconds, detail, at_least=100)


def networks() -> None:
    selecting = (
        *("gls", "max_min", "harmonic_mean", "selection_cooperation"),
        *("amplify_forward", "dynamic_df", "compress_forward"),
    )
    for protocol, nodes in [*((name, 64) for name in selecting), ("fo", 16), ("fo", 32)]:
        for rate in (1, 6):
            network = rf.Network.uniform(nodes)
            exact = partial(rf.exact_outage, network, rate=rate)
            if protocol == "fo":
                snr_db = {(16, 1): 8.5, (16, 6): 34.9, (32, 1): 2.7, (32, 6): 30.1}[nodes, rate]
            else:
                snr_db = snr_db_at_depth(
                    lambda snr_db, f=exact, p=protocol: f(snr_db=snr_db, protocol=p)
                )
            work = partial(POINT, network, rate=rate, snr_db=snr_db, protocols=protocol, seed=1)
            seconds, curve = timed(work)
            point = curve[protocol]
            if protocol != "fo":
                require_agreement(protocol, DEPTH, point.probability, 0.12)
            name = f"{protocol}, N = {nodes}, R = {rate}, at {point.probability[0]:.0e}"
            draws = point.samples[0] if point.converged[0] else np.inf
            row(f"{name}: draws to converge", draws, duration(seconds), at_most=20_000_000)


def laws() -> None:
    for method in ("monte_carlo", "importance"):
        options = {"snr_db": 10, "protocols": "gls", "samples": 4 * 10**6, "method": method}
        fadings = (rf.Rayleigh(), rf.Rician(3), rf.Nakagami(2))
        works = [
            partial(POINT, rf.Network.uniform(4, fading=f), **options, seed=1) for f in fadings
        ]
        rayleigh, *others = race(*works)
        for fading, seconds in zip(fadings[1:], others, strict=True):
            detail = f"{duration(seconds / 4e6)} against {duration(rayleigh / 4e6)}"
            name = f"A GLS draw by {method} under {fading}: time over that under Rayleigh"
            row(name, seconds / rayleigh, detail, at_most=1.5)


def distributions() -> None:
    for frozen, equal in [(stats.expon(), rf.Rayleigh()), (stats.gamma(2), rf.Nakagami(2))]:
        built, law = timed(partial(rf.Distribution, frozen))
        networks = [rf.Network.uniform(4, fading=fading) for fading in (law, equal)]
        snr_db = snr_db_at_depth(
            lambda snr_db, n=networks[1]: rf.exact_outage(n, snr_db=snr_db, rate=1)
        )

        def points(network: rf.Network, snr_db: float = snr_db) -> list[float]:
            options = {"snr_db": snr_db, "protocols": "gls"}
            return [POINT(network, **options, seed=s)["gls"].probability[0] for s in range(20)]

        require_agreement(repr(law), DEPTH, points(networks[0]), 0.12)
        ours, theirs = race(*(partial(points, network) for network in networks))
        detail = (
            f"{duration(ours / 20)} against {duration(theirs / 20)}; its table {duration(built)}"
        )
        row(
            f"A GLS point under {law}: time over that under {equal}",
            ours / theirs,
            detail,
            at_most=1.5,
        )
