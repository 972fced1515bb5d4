"""FO and GLS rates against their peers, on one core."""

import warnings
from functools import cache, partial

import numpy as np
from measure import duration, race, require_agreement, row, timed
from peers import Floats, numpy_gls, slsqp_rate
from primal import fo_program, solve_conic

import relayflow as rf
from relayflow import _core

SNRS_DB = (20, 0, 40)


def ours(gains: Floats, snr_db: float = 20, protocol: str = "fo") -> Floats:
    return rf.rate(gains, snr_db=snr_db, protocol=protocol, threads=1)


@cache
def clarabel_seconds(nodes: int) -> float:
    """Clarabel's own mean solve time at 20 dB: the unit of the outage benchmarks."""
    gains = rf.Network.uniform(nodes).sample(200, seed=1)
    return float(np.nanmean([solve_conic(fo_program(100 * draw))[1] for draw in gains]))


def fo() -> None:
    for nodes, count, target in [(4, 200, 150), (5, 200, 150), (8, 60, 100)]:
        gains = rf.Network.uniform(nodes).sample(count, seed=1)
        for snr_db in SNRS_DB:
            _fo_against_solvers(gains, snr_db, target if snr_db == 20 else None)


def _fo_against_solvers(gains: Floats, snr_db: float, target: float | None) -> None:
    name = f"FO, N = {gains.shape[1]}, {snr_db} dB"
    # Other channels follow the peers' in our batch, lest the branch predictor learn a short one.
    others = rf.Network.uniform(gains.shape[1]).sample(20 * len(gains), seed=2)
    batch = np.concatenate([gains, others])
    own_times, solves = [], []
    for index, draw in enumerate(gains * 10 ** (snr_db / 10)):
        whole, (rate, inside) = timed(lambda draw=draw: solve_conic(fo_program(draw)))
        solves.append((rate, inside, whole))
        if index % 20 == 0:
            own_times.append(timed(partial(ours, batch, snr_db))[0] / len(batch))
    each, rates = float(np.mean(own_times)), ours(gains, snr_db)
    solved = np.isfinite(np.array(solves)[:, 0])
    theirs, inside, whole = np.array(solves)[solved].T
    require_agreement(name, rates[solved], theirs, 1e-4)
    detail = (
        f"{duration(each)}; Clarabel {duration(inside.mean())} (failed on {np.sum(~solved)} of "
        f"{len(gains)}); the whole CVXPY call {whole.mean() / each:,.0f} times"
    )
    if gains.shape[1] <= 5:
        programs = [fo_program(draw * 10 ** (snr_db / 10)) for draw in gains[:40]]
        seconds, found = timed(lambda: np.array([slsqp_rate(program) for program in programs]))
        close = np.abs(found / rates[:40] - 1) < 1e-4
        require_agreement(f"{name}, SLSQP", np.median(found[close] / rates[:40][close]), 1, 1e-6)
        detail += f"; SLSQP {seconds / 40 / each:,.0f} times (missed {np.sum(~close)} of 40)"
    row(f"{name}: Clarabel's solve time over ours", inside.mean() / each, detail, at_least=target)


def large() -> None:
    small = rf.Network.uniform(8).sample(2000, seed=1)
    for snr_db in SNRS_DB:
        goal = (lambda limit: limit) if snr_db == 20 else (lambda _: None)
        times = {}
        for nodes, rounds in [(32, 3), (64, 1)]:
            draws = rf.Network.uniform(nodes).sample(100, seed=1)
            with warnings.catch_warnings():
                warnings.simplefilter("error", rf.ConvergenceWarning)
                works = [partial(ours, draw, snr_db) for draw in draws]
                times[nodes] = np.array(race(*works, rounds=rounds))
        eight = race(partial(ours, small, snr_db))[0] / len(small)
        mean, median, worst = times[32].mean(), np.median(times[32]), times[32].max()
        name = f"FO, N = 32, {snr_db} dB"
        row(
            f"{name}: mean time over that of N = 8",
            mean / eight,
            duration(mean),
            at_most=goal(1000),
        )
        row(
            f"{name}: slowest of 100 over the median",
            worst / median,
            duration(worst),
            at_most=goal(10),
        )
        detail = f"all 100 certified; mean {duration(times[64].mean())}"
        row(
            f"FO, N = 64, {snr_db} dB: slowest draw in seconds",
            times[64].max(),
            detail,
            at_most=goal(1),
        )


def gls() -> None:
    paths = _core.simd_paths()

    def on_path(path: str, gains: Floats, snr_db: float) -> Floats:
        _core.choose_simd_path(path)
        return ours(gains, snr_db, "gls")

    for nodes, snr_db in [(4, 20), (5, 20), (4, 0), (4, 40)]:
        gains = rf.Network.uniform(nodes).sample(200_000, seed=1)
        name, peer = (
            f"GLS, N = {nodes}, {snr_db} dB",
            partial(numpy_gls, gains, 10 ** (snr_db / 10)),
        )
        works = [partial(on_path, path, gains, snr_db) for path in paths]
        for work in works:
            require_agreement(name, work(), peer(), 2e-9)
        times = race(gains.max, peer, *works, rounds=11)
        reading, numpy, *own = (seconds / len(gains) for seconds in times)
        goals = (30, 3) if snr_db == 20 else (None, None)
        detail = f"{duration(own[-1])}; NumPy {duration(numpy)}; gains.max() {duration(reading)}"
        row(f"{name}: NumPy's time over ours", numpy / own[-1], detail, at_least=goals[0])
        detail = "; ".join(
            f"{path} {duration(each)}" for path, each in zip(paths, own, strict=True)
        )
        row(f"{name}: scalar path over SIMD", own[0] / own[-1], detail, at_least=goals[1])
