"""Draws every figure into a folder, with its numbers."""

from pathlib import Path

import numpy as np

from .._channels.network import Network
from .._estimates.outage import outage
from .._io.atomic import replacing
from .._plots import canvas
from .._plots.slots import figure_size, plot_slots
from .._progress import Progress
from .._results.by_label import OutageCurves
from . import diagrams, tradeoff
from .gaps import gap_table
from .scenarios import PROTOCOLS, SCENARIOS


def draw_figures(folder: Path, seed: int) -> str:
    """Returns the table of gaps."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, title, panels in [
        ("fig01_fo_slots", "The slots of FO with four nodes", diagrams.fo_slots()),
        ("fig02_bound_slots", "The slots of flow_bound with four nodes", diagrams.bound_slots()),
    ]:
        ax = plot_slots(panels, title, canvas.offscreen(figure_size(panels)))
        canvas.save(ax, folder / f"{name}.png")

    with Progress("figures") as progress:
        for number, scenario in enumerate(SCENARIOS, start=3):
            name = f"fig{number:02}_{scenario.name.replace(' ', '_').lower()}_rate_{scenario.rate}"
            title = f"{scenario.name[0].upper()}{scenario.name[1:]}, R = {scenario.rate} bit/s/Hz"
            _save_curves(scenario.curves(seed), folder / name, 1e-8, title)
            progress(0.6 * (number - 2) / len(SCENARIOS))
        table = gap_table(seed, lambda share: progress(0.6 + 0.3 * share))
        snr_db = np.arange(0, 49, 2)
        deep = outage(
            Network.uniform(4),
            rate=1,
            snr_db=snr_db,
            protocols=PROTOCOLS,
            seed=seed,
            progress=False,
        )
        _save_curves(deep, folder / "deep_tail", 1e-12, "4 nodes, R = 1 bit/s/Hz")
        _save_tradeoff(folder / "tradeoff", seed)

    with replacing(folder / "gaps.txt") as file:
        file.write(f"{table}\n".encode())
    return table


def _save_curves(curves: OutageCurves, stem: Path, floor: float, title: str) -> None:
    curves.save(stem.with_suffix(".json"))
    curves.save(stem.with_suffix(".csv"))
    ax = curves.plot(canvas.offscreen())
    ax.set(ylim=(floor, 1.5), title=title)
    canvas.save(ax, stem.with_suffix(".png"))


def _save_tradeoff(stem: Path, seed: int) -> None:
    slopes = tradeoff.measured_slopes(seed)
    canvas.save(tradeoff.plot_tradeoff(slopes, canvas.offscreen()), stem.with_suffix(".png"))
    header = ",".join(["multiplexing_gain", *(f"{name}_slope" for name in slopes)])
    rows = np.column_stack([tradeoff.GAINS, *slopes.values()])
    with replacing(stem.with_suffix(".csv")) as file:
        np.savetxt(file, rows, fmt="%.4g", delimiter=",", header=header, comments="")
