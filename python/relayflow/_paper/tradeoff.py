"""The paper's claimed tradeoff, against the true one and against slopes of outage curves."""

import numpy as np
from matplotlib.axes import Axes

from .._arguments import Floats
from .._channels.network import Network
from .._estimates.exact import dmt, exact_outage
from .._estimates.outage import outage

NODES = 5
SPAN_DB = (140, 160)
GAINS = np.arange(1, 10) / 10


def measured_slopes(seed: int) -> dict[str, Floats]:
    """Decades of outage for each decade of SNR: GLS by quadrature, FO by importance sampling."""
    network = Network.uniform(NODES)
    ends: dict[str, list[Floats]] = {"gls": [], "fo": []}
    for gain in GAINS:
        ends["gls"].append(exact_outage(network, snr_db=SPAN_DB, multiplexing_gain=gain))
        curves = outage(
            network,
            snr_db=SPAN_DB,
            multiplexing_gain=gain,
            protocols="fo",
            seed=seed,
            progress=False,
        )
        ends["fo"].append(curves["fo"].probability)
    decades = (SPAN_DB[1] - SPAN_DB[0]) / 10
    return {name: -np.diff(np.log10(values))[:, 0] / decades for name, values in ends.items()}


def plot_tradeoff(slopes: dict[str, Floats], ax: Axes) -> Axes:
    gains = np.linspace(0, 1, 1201)
    span = f"{SPAN_DB[0]} to {SPAN_DB[1]} dB"
    bounds, fo = (dmt(gains, nodes=NODES, protocol=name).upper for name in ("flow_bound", "fo"))
    claim = "(N - 1)(1 - r): the paper's claim for FO and GLS,\nand exact for flow_bound and cutset"
    ax.plot(gains, bounds, "k--", label=claim)
    ax.plot(gains, fo, color="0.35", label="FO and GLS, exact")
    ax.plot(
        GAINS, slopes["gls"], "s", color="#D55E00", ms=8, mfc="none", label=f"GLS slope, {span}"
    )
    ax.plot(GAINS, slopes["fo"], "o", color="#0072B2", ms=4, label=f"FO slope, {span}")
    ax.set(xlabel="Multiplexing gain r", ylabel="Diversity d(r)", xlim=(0, 1), ylim=(0, NODES - 1))
    ax.set_title(f"{NODES} nodes, Rayleigh fading")
    ax.grid(True, color="0.88", linewidth=0.6)
    ax.legend(fontsize="small")
    return ax
