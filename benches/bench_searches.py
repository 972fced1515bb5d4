"""What the searches for a function cost: along a curve, with many variables, and in hard cases."""

import resource
from collections.abc import Callable
from functools import partial

import numpy as np
from bench_tails import DEPTH, POINT, RULES, snr_db_at_depth
from measure import duration, race, require_agreement, row, timed
from peers import Floats
from scipy import special
from truths import everyday

import relayflow as rf


def _evaluations(rule: Callable[[Floats, Floats], Floats], relays: int, snr_db: Floats) -> float:
    """The mean over four seeds."""
    counts = []

    def protocol(g: Floats) -> Floats:
        counts.append(len(g))
        return rule(g[:, 0, 1:-1], g[:, 1:-1, -1])

    for seed in range(4):
        curves = POINT(rf.Network.uniform(relays + 2), snr_db=snr_db, protocols=protocol, seed=seed)
        require_agreement("the deepest point", DEPTH, curves["protocol"].probability[-1], 0.12)
    return sum(counts) / 4


def shared() -> None:
    for name, (rule, outage) in RULES.items():
        for relays in (3, 6):
            deepest = snr_db_at_depth(
                lambda snr_db, f=outage, k=relays: f(k, 3 / 10 ** (snr_db / 10))
            )
            grids = (np.array([deepest]), np.linspace(0, deepest, 31))
            point, curve = (_evaluations(rule, relays, grid) for grid in grids)
            work = f"31 points, {name}, {2 * relays} links: evaluations over the deepest point's"
            row(work, curve / point, f"{curve:,.0f} against {point:,.0f}", at_most=4)


def cores() -> None:
    rule, outage = RULES["best relay"]
    for relays in (3, 6):
        deepest = snr_db_at_depth(lambda snr_db, k=relays: outage(k, 3 / 10 ** (snr_db / 10)))
        network, grid = rf.Network.uniform(relays + 2), np.linspace(0, deepest, 31)
        protocols = {"": lambda g: rule(g[:, 0, 1:-1], g[:, 1:-1, -1])}
        work = partial(POINT, network, snr_db=grid, protocols=protocols, seed=1)
        one, two = race(work, partial(work, threads=2), rounds=5)
        name = f"31 points of a function of {2 * relays} links: one thread's time over two's"
        row(name, one / two, f"{duration(one)} against {duration(two)}", at_least=1.4)


def variables() -> None:
    def point(count: int) -> None:
        needed = special.gammaincinv(count, 1e-9)

        def protocol(g: Floats, taps: Floats, snr: float) -> Floats:
            return np.log2(1 + snr * taps.sum(axis=1))

        model = rf.Model(rf.Network.uniform(2), variables={"taps": (rf.Rayleigh(), count)})
        curves = POINT(model, snr_db=-10 * np.log10(needed), protocols=protocol, seed=1)
        require_agreement(f"{count} variables", 1e-9, curves["protocol"].probability, 0.12)

    few, many = race(partial(point, 50), partial(point, 400), rounds=3)
    detail = f"{duration(many)} against {duration(few)}"
    row("A sum of 400 variables at 1e-9: time over that of 50", many / few, detail, at_most=12)


def slow() -> None:
    for case in (case for case in everyday.CASES if case.slow):
        snr, values = 10 ** (case.snr_db / 10), {}
        if isinstance(case.network, rf.Model):
            declared = case.network._variables
            values = declared.read(declared.sample(10_000, seed=0), declared.by_name) | {"snr": snr}
        batch = partial(case.protocol, snr * case.network.sample(10_000, seed=0), **values)
        million = 100 * race(batch, rounds=21)[0]
        options = {"snr_db": case.snr_db, "rate": case.rate, "rel_error": case.rel_error}
        work = partial(POINT, case.network, **options, protocols={"": case.protocol}, seed=1)
        seconds, curves = timed(work)
        require_agreement(case.name, case.truth, curves[""].probability, 2 * case.rel_error)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
        detail = f"{duration(seconds)} by {curves[''].method[0]}; at most {peak:.2f} GiB so far"
        name = f"{case.name}: time over its function's for a million draws"
        row(name, seconds / million, detail, at_most=100)
