"""The result of `outage`: curves by label, with the settings that made them."""

import copy
import html
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from .._io import results
from .._io.atomic import FilePath
from .curve import COLUMNS, OutageCurve

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


class OutageCurves(Mapping[str, OutageCurve]):
    """Maps each protocol's label to its `OutageCurve`. `outage` and `load` make these."""

    def __init__(self, curves: Mapping[str, OutageCurve], settings: Mapping[str, Any]) -> None:
        self._curves = dict(curves)
        self._settings = dict(settings)

    @property
    def seed(self) -> int:
        """The seed that repeats this result."""
        return int(self._settings["seed"])

    @property
    def settings(self) -> dict[str, Any]:
        """The arguments that made the curves, and the version of relayflow, as plain data."""
        return copy.deepcopy(self._settings)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the curves with their 95% bands.

        A hollow marker did not converge. An arrow is an upper limit, where no outage was seen.
        """
        from .._plots.curves import plot_curves

        return plot_curves(self._curves, self._title(), ax)

    def save(self, path: FilePath) -> None:
        """Writes ``.json`` (which `load` reads), ``.csv`` or ``.mat``, whole or not at all."""
        results.save(path, self._curves, self._settings)

    @classmethod
    def load(cls, path: FilePath) -> "OutageCurves":
        """Reads what `save` wrote as ``.json``."""
        return cls(*results.load(path))

    def to_pandas(self) -> "DataFrame":
        """A row for each protocol and SNR, with the settings in ``attrs``."""
        try:
            import pandas
        except ImportError:
            raise ImportError("to_pandas needs pandas; run: pip install pandas") from None
        rows = [(label, *row) for label, curve in self.items() for row in curve._rows()]
        frame = pandas.DataFrame(rows, columns=["protocol", *COLUMNS])
        frame.attrs.update(self.settings.items())
        return frame

    def _title(self) -> str:
        rate, gain = self._settings["rate"], self._settings["multiplexing_gain"]
        demand = f"multiplexing gain {gain:g}" if rate is None else f"R = {rate:g} bit/s/Hz"
        return f"{self._settings['channel']['nodes']} nodes, {demand}"

    def __getitem__(self, label: str) -> OutageCurve:
        if label not in self._curves:
            raise KeyError(f"there is no curve {label!r}; the labels are {list(self)}")
        return self._curves[label]

    def __iter__(self) -> Iterator[str]:
        return iter(self._curves)

    def __len__(self) -> int:
        return len(self._curves)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, OutageCurves) and vars(self) == vars(other)

    def __repr__(self) -> str:
        curves = "".join(f"\n  {label!r}: {curve}," for label, curve in self.items())
        return f"OutageCurves({self._title()}, seed={self.seed},{curves}\n)"

    def _repr_html_(self) -> str:
        def cell(curve: OutageCurve, point: int) -> str:
            mark = "" if curve.converged[point] else " *"
            if curve.probability[point] == 0:
                return f"<td>&lt; {curve.upper[point]:.2e}{mark}</td>"
            interval = f"<small>[{curve.lower[point]:.2e}, {curve.upper[point]:.2e}]</small>"
            return f"<td>{curve.probability[point]:.2e}{mark} {interval}</td>"

        head = "".join(f"<th>{html.escape(label)}</th>" for label in self)
        rows = "".join(
            f"<tr><th>{snr_db:g}</th>{''.join(cell(curve, point) for curve in self.values())}</tr>"
            for point, snr_db in enumerate(next(iter(self.values())).snr_db)
        )
        note = "" if all(c.converged.all() for c in self.values()) else "; * did not converge"
        caption = f"Outage probability [95% interval]: {self._title()}, seed {self.seed}{note}"
        # The classes keep MathJax from typesetting labels that hold dollar signs.
        return (
            '<table class="tex2jax_ignore mathjax_ignore">'
            f"<caption>{html.escape(caption)}</caption>"
            f"<thead><tr><th>SNR (dB)</th>{head}</tr></thead><tbody>{rows}</tbody></table>"
        )
