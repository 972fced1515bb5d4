"""Outage curves."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from .._results.curve import OutageCurve
from .canvas import axes

# The lengths differ, so that dash and marker never repeat together, and tell lines apart in grey.
_COLOURS = ["#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9"]
_DASHES = ["-", "--", "-.", ":"]
_MARKERS = "os^DPXh<>"
_OURS = "relayflow-curve"
_HIDDEN_SPACE = "\N{ZERO WIDTH SPACE}"


def plot_curves(curves: Mapping[str, OutageCurve], title: str, ax: Axes | None) -> Axes:
    ax = axes(ax, (6.0, 4.5))
    drawn = sum(line.get_gid() == _OURS for line in ax.lines)
    ax.set_yscale("log")
    for index, (label, curve) in enumerate(curves.items(), start=drawn):
        _draw(ax, label, curve, index)
    ax.set(xlabel="SNR (dB)", ylabel="Outage probability")
    # A second call may bring another network or rate.
    ax.set_title(title if not drawn or ax.get_title() == title else "")
    ax.grid(True, color="0.88", linewidth=0.6)
    if ax.get_ylim()[1] > 1.5:
        ax.set_ylim(top=1.5, auto=None)
    handles, labels = ax.get_legend_handles_labels()
    legend = ax.legend(handles, labels, handlelength=3, fontsize="small", loc="best")
    for handle, text in zip(handles, legend.get_texts(), strict=True):
        if isinstance(handle, Line2D) and handle.get_gid() == _OURS:
            text.set_text(text.get_text().removeprefix(_HIDDEN_SPACE).replace(r"\$", "$"))
            text.set(parse_math=False, usetex=False)
    return ax


def _as_text(label: str) -> str:
    """Any later legend must neither typeset the label nor hide it for a leading underscore."""
    return (_HIDDEN_SPACE if label[:1] in ("_", "") else "") + label.replace("$", r"\$")


def _draw(ax: Axes, label: str, curve: OutageCurve, index: int) -> None:
    order = np.argsort(curve.snr_db)
    snr_db, upper, converged = curve.snr_db[order], curve.upper[order], curve.converged[order]
    seen = curve.probability[order] > 0
    values = np.where(seen, curve.probability[order], np.nan)
    colour, dashes, marker = (kind[index % len(kind)] for kind in (_COLOURS, _DASHES, _MARKERS))
    look = {"color": colour, "marker": marker, "markersize": 4}
    (line,) = ax.plot(snr_db, values, label=_as_text(label), linestyle=dashes, gid=_OURS)
    line.update(look)
    lower = np.where(seen, curve.lower[order], np.nan)
    ax.fill_between(snr_db, lower, upper, color=colour, alpha=0.2, linewidth=0)
    if (hollow := seen & ~converged).any():
        (line,) = ax.plot(snr_db[hollow], values[hollow], linestyle="", markerfacecolor="white")
        line.update(look)
        ax.vlines(
            snr_db[hollow], lower[hollow], upper[hollow], color=colour, alpha=0.4, linewidth=1
        )
    if not seen.all():
        ax.plot(
            snr_db[~seen], upper[~seen], linestyle="", marker=r"$\downarrow$", ms=9, color=colour
        )
