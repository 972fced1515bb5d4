"""Gradients, sensitivities and designs, against the rates and outage points that they build on."""

import numpy as np
from measure import duration, race, row, timed
from scipy import optimize

import relayflow as rf

# Three relays, badly placed. At their best, FO's outage at this point is about 1e-9.
START = np.array([[-0.3, 0.6], [0.6, -0.8], [1.3, 0.5]])
POINT = {"snr_db": 15.3, "rate": 2}
SEEDS = range(5)
# Nelder-Mead is stopped once it has taken this many times as long as the placement.
PATIENCE = 15


def gradient() -> None:
    for nodes, snr_db, draws in [
        (4, 20, 400_000),
        (5, 20, 300_000),
        (5, 0, 100_000),
        (8, 20, 60_000),
    ]:
        given = {
            "gains": rf.Network.uniform(nodes).sample(draws, seed=1),
            "snr_db": snr_db,
            "threads": 1,
        }
        rates, slopes = race(lambda g=given: rf.rate(**g), lambda g=given: rf.rate_gradient(**g))
        detail = f"{duration(slopes / draws)} against {duration(rates / draws)}"
        row(
            f"FO's gradient over its rate, N = {nodes}, {snr_db} dB",
            slopes / rates,
            detail,
            at_most=1.5,
        )


def _network(relays: np.ndarray) -> rf.Network:
    places = [[0, 0], *np.reshape(relays, (-1, 2)), [1, 0]]
    return rf.Network.from_positions(places, path_loss_exponent=3)


def _outage(network: rf.Network, seed: int, protocol: str = "fo", **options: float) -> float:
    curves = rf.outage(network, protocols=protocol, seed=seed, threads=1, **{**POINT, **options})
    return float(curves[protocol].probability[0])


def sensitivity() -> None:
    for nodes, protocol, snr_db, rate in [
        (4, "fo", 14, 1),
        (5, "fo", 30, 1),
        (5, "fo", 46, 6),
        (5, "gls", 25, 1),
    ]:
        network, point = (
            rf.Network.uniform(nodes),
            {"snr_db": snr_db, "rate": rate, "protocol": protocol},
        )
        plain, slopes = race(
            lambda n=network, p=point: [_outage(n, seed, **p) for seed in SEEDS],
            lambda n=network, p=point: [
                rf.sensitivity(n, seed=seed, threads=1, **p) for seed in SEEDS
            ],
        )
        work = f"Sensitivity over the outage point, {protocol}, N = {nodes}, R = {rate}"
        work += f", {_outage(network, 0, **point):.0e}"
        row(
            work,
            slopes / plain,
            f"{duration(slopes / len(SEEDS))} against {duration(plain / len(SEEDS))}",
            at_most=5,
        )


def _nelder_mead(goal: float, budget: float, seed: int) -> tuple[float, int, float]:
    """Its seconds, points and lowest outage, once that is `goal` or the `budget` is spent.

    It keeps one seed, starts again whenever it stalls, and pays nothing for being checked.
    """
    seconds, points, best, lowest = 0.0, 0, START.ravel(), np.inf

    def cost(relays: np.ndarray) -> float:
        nonlocal seconds, points, best, lowest
        places = _network(relays).positions
        apart = np.linalg.norm(places[:, None] - places, axis=-1)[np.triu_indices(5, 1)].min()
        if apart < 0.02:
            return 1 - apart
        spent, outage = timed(lambda: _outage(_network(relays), seed))
        seconds, points = seconds + spent, points + 1
        if outage < lowest:
            best, lowest = relays.copy(), outage
            if outage <= 1.1 * goal and _outage(_network(relays), 99, rel_error=0.01) <= goal:
                raise StopIteration
        if seconds > budget:
            raise StopIteration
        return float(np.log(outage))

    try:
        while True:
            simplex = best + np.vstack([np.zeros(6), 0.25 * np.eye(6)])
            options = {"initial_simplex": simplex, "xatol": 0.005, "fatol": 0.05, "adaptive": True}
            optimize.minimize(cost, best, method="Nelder-Mead", options=options)
    except StopIteration:
        return seconds, points, lowest


def placement() -> None:
    runs = [
        timed(lambda s=seed: rf.place_relays(_network(START), **POINT, seed=s, threads=1))
        for seed in SEEDS
    ]
    ours, best = float(np.median([run[0] for run in runs])), runs[0][1].network
    (point,) = race(lambda: [_outage(best, seed) for seed in SEEDS])
    point /= len(SEEDS)
    reached = float(np.median([_outage(run[1].network, 99, rel_error=0.01) for run in runs]))
    detail = f"{duration(ours)} to {reached:.2g}, against {duration(point)}"
    row("Placing three FO relays over one outage point", ours / point, detail, at_most=100)
    # Within 2% counts as being as low.
    peers = [_nelder_mead(1.02 * reached, PATIENCE * ours, seed) for seed in range(3)]
    seconds, points, _ = sorted(peers)[1]
    stopped = [f"{lowest:.2g}" for spent, _, lowest in peers if spent > PATIENCE * ours]
    detail = f"{duration(seconds)} and {points} points; of 3 seeds, stopped short: {stopped}"
    row("Nelder-Mead around outage over placing them", seconds / ours, detail, at_least=10)
