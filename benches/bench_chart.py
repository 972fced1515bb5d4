"""The chart of docs/performance.md: FO's time against the number of nodes."""

from functools import partial
from pathlib import Path

from bench_rates import PATH_NAMES, on_path, slsqp_seconds, vector_paths
from conic import SOLVERS, Conic
from matplotlib.figure import Figure
from measure import duration, race, row
from primal import fo_program

import relayflow as rf

CHART = Path(__file__).parent.parent / "docs" / "images" / "speed.png"
OUR_SIZES = (3, 4, 5, 6, 8, 10, 12, 16, 24, 32, 48, 64)
# Nodes, and the channels to time. The primal doubles with each node.
PEER_SIZES = {3: 100, 4: 100, 5: 60, 6: 40, 8: 20, 10: 8}
LARGEST_FOR_SLSQP = 6
TICKS = {
    1e-7: "100 ns",
    1e-6: "1 µs",
    1e-5: "10 µs",
    1e-4: "100 µs",
    1e-3: "1 ms",
    1e-2: "10 ms",
    0.1: "100 ms",
}

Curves = dict[str, dict[int, float]]


def _our_curves() -> Curves:
    paths = vector_paths()
    curves: Curves = {path: {} for path in paths}
    for nodes in OUR_SIZES:
        gains = rf.Network.uniform(nodes).sample(max(2**23 // nodes**3, 128), seed=1)
        times = race(*[partial(on_path, path, gains, 20, "fo") for path in paths], rounds=3)
        for path, seconds in zip(paths, times, strict=True):
            curves[path][nodes] = seconds / len(gains)
    return {f"relayflow, {PATH_NAMES[path]}": curves[path] for path in reversed(paths)}


def _peer_curves() -> Curves:
    curves: Curves = {name: {} for name in [*SOLVERS, "SciPy SLSQP"]}
    for nodes, count in PEER_SIZES.items():
        gains = rf.Network.uniform(nodes).sample(count, seed=1)
        problems = [Conic.of(fo_program(100 * draw)) for draw in gains]
        for name, solve in SOLVERS.items():
            curves[name][nodes] = solve(problems)[1]
        if nodes <= LARGEST_FOR_SLSQP:
            curves["SciPy SLSQP"][nodes] = slsqp_seconds(gains[:15])[0]
    return curves


def _draw(ours: Curves, peers: Curves) -> Figure:
    figure = Figure(figsize=(7, 4.4), layout="constrained")
    ax = figure.subplots()
    for (name, curve), marker, colour in zip(
        peers.items(), "s^Dv", ["C1", "C2", "C3", "C7"], strict=True
    ):
        ax.loglog(
            *zip(*curve.items(), strict=True), marker=marker, ms=4, lw=1, c=colour, label=name
        )
    for (name, curve), style in zip(ours.items(), ["o-", "--"], strict=False):
        ax.loglog(*zip(*curve.items(), strict=True), style, ms=4, c="C0", label=name)
    ax.set_xticks(OUR_SIZES, [str(nodes) for nodes in OUR_SIZES])
    ax.set_yticks(list(TICKS), list(TICKS.values()))
    ax.minorticks_off()
    ax.grid(alpha=0.3)
    ax.set(xlabel="Nodes", ylabel="Mean time for one channel")
    ax.set_title("One FO rate on one core, in Rayleigh fading at 20 dB")
    ax.legend(loc="lower right")
    return figure


def chart() -> None:
    ours, peers = _our_curves(), _peer_curves()
    _draw(ours, peers).savefig(CHART, dpi=120)
    widest, nodes = next(iter(ours.values())), max(PEER_SIZES)
    best = min(peers[name][nodes] for name in SOLVERS)
    detail = f"{duration(widest[nodes])} against {duration(best)}; drew {CHART.name}"
    row(
        f"FO, N = {nodes}, 20 dB: the fastest conic solver's time over ours",
        best / widest[nodes],
        detail,
    )
