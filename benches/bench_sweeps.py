"""Error-rate curves against outage curves and NumPy, and sweeps against their points."""

from functools import partial

import numpy as np
from bench_tails import RULES, snr_db_at_depth
from measure import duration, race, require_agreement, row
from peers import Floats
from scipy import special

import relayflow as rf

FIVE = rf.Network.uniform(5)
QUIET = {"threads": 1, "progress": False}
SEEDS = range(3)


def _effective(name: str, g: Floats) -> Floats:
    first, second = g[:, 0, 1:-1], g[:, 1:-1, -1]
    if name == "best relay":
        return np.minimum(first, second).max(axis=1)
    return first.sum(axis=1) + second.sum(axis=1)


def _best_relay_bpsk(snr: Floats) -> tuple[Floats, Floats]:
    """The mean and the mean square of the error probability, by quadrature."""
    x = np.geomspace(1e-8, 100, 20_001)[:, None]
    errors, shares = special.erfc(np.sqrt(x)) / 2, (-np.expm1(-2 * x / snr)) ** 3
    middles = (shares[1:] + shares[:-1]) / 2
    mean, square = ((-np.diff(errors**k, axis=0) * middles).sum(axis=0) for k in (1, 2))
    return mean, square


def errors() -> None:
    detectors = {
        "BPSK": partial(rf.bit_error, modulation="bpsk"),
        "64-QAM": partial(rf.bit_error, modulation="64qam"),
        "blocks of 100": partial(rf.block_error, rate=2, blocklength=100),
    }
    for name in ("best relay", "sum of all"):
        deepest = snr_db_at_depth(lambda db, f=RULES[name][1]: f(3, 3 / 10 ** (db / 10)))
        rate = partial(lambda g, name: np.log2(1 + _effective(name, g)) / 2, name=name)
        outage = partial(rf.outage, FIVE, snr_db=np.linspace(0, deepest, 21), rate=1, **QUIET)
        for kind, detector in detectors.items():
            function = partial(lambda g, name, of: of(_effective(name, g)), name=name, of=detector)
            curve = partial(rf.error_rate, FIVE, errors={"": function}, **QUIET)
            last = curve(snr_db=deepest + np.arange(-15, 20), seed=0)[""].snr_db_at(1e-12)
            ours, theirs = race(
                lambda f=curve, to=last: [f(snr_db=np.linspace(0, to, 21), seed=s) for s in SEEDS],
                lambda f=outage, own=rate: [f(protocols=own, seed=s) for s in SEEDS],
                rounds=1,
            )
            detail = f"{duration(ours / len(SEEDS))} against {duration(theirs / len(SEEDS))}"
            work = f"21 error rates to 1e-12, {name}, {kind}: time over the outage curve's"
            row(work, ours / theirs, detail, at_most=2)


def averaging() -> None:
    """NumPy draws only the six links that matter, and stops at 1e-9."""
    snr_db, draws, rng = np.linspace(0, 43, 21), 20_000, np.random.default_rng(0)
    truth, square = _best_relay_bpsk(10 ** (snr_db / 10))
    at = np.abs(np.log(truth / 1e-9)).argmin()

    def numpy() -> float:
        hops = rng.standard_exponential((2, 3, draws))
        snrs = 10 ** (snr_db[at] / 10) * np.minimum(*hops).max(axis=0)
        return float(special.erfc(np.sqrt(snrs)).mean() / 2)

    def best(g: Floats) -> Floats:
        return rf.bit_error(_effective("best relay", g), "bpsk")

    work = partial(rf.error_rate, FIVE, snr_db=snr_db, errors=best, seed=1, **QUIET)
    require_agreement("the error rates", truth, work()["best"].probability, 0.1)
    ours, batch = race(work, numpy)
    theirs = batch / draws * (1.96 / 0.05) ** 2 * square[at] / truth[at] ** 2
    detail = f"{duration(ours)} against {duration(theirs)}, extrapolated"
    name = f"NumPy's one error rate at {truth[at]:.0e}: time over our 21 to {truth[-1]:.0e}"
    row(name, theirs / ours, detail, at_least=1000)


def sweeps() -> None:
    def line(place: float) -> dict[str, rf.Network]:
        return {"channel": rf.Network.from_positions([0, place, 0.95, 1], path_loss_exponent=3)}

    places = np.linspace(0.1, 0.9, 33)
    for estimator, fixed in {
        rf.outage: {"snr_db": 30, "rate": 2, "protocols": "fo"},
        rf.ergodic_rate: {"snr_db": 0, "rel_error": 0.001},
        rf.outage_rate: {"snr_db": 20, "probability": 1e-6},
        rf.outage_snr_db: {"rate": 2, "probability": 1e-6},
    }.items():
        fixed |= {"seed": 1, "progress": False}
        swept = partial(rf.sweep, estimator, {"place": places}, vary=line, **fixed)
        single = partial(estimator, **fixed, threads=1)
        alone, one, two = race(
            lambda f=single: [f(**line(place)) for place in places],
            partial(swept, threads=1),
            partial(swept, threads=2),
            rounds=3,
        )
        name = f"A sweep of `{estimator.__name__}` over 33 places"
        detail = f"{duration(one)} against {duration(alone)}"
        row(f"{name}: time over its points'", one / alone, detail, at_most=1.1)
        row(f"{name}: gain from a second core", one / two, duration(two), at_least=1.7)
