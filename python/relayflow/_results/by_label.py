"""The result of `outage` and `error_rate`: curves by label, with the settings that made them."""

import copy
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from .._io import results
from .._io.atomic import FilePath
from .curve import COLUMNS, ErrorRateCurve, OutageCurve
from .quantities import QUANTITIES, Quantity, axis_title, conditions, is_error_rate
from .tables import estimate, html_table, library

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


class OutageCurves(Mapping[str, OutageCurve]):
    """Maps each label to its `OutageCurve`. `outage`, `error_rate` and `load` make these."""

    def __init__(self, curves: Mapping[str, OutageCurve], settings: Mapping[str, Any]) -> None:
        self._curves = dict(curves)
        self._settings = dict(settings)
        if is_error_rate(settings):
            self._curves = {label: ErrorRateCurve(**vars(c)) for label, c in curves.items()}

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

        A hollow marker did not converge. An arrow is an upper limit, where the estimate is 0.
        """
        from .._plots.curves import plot_curves

        return plot_curves(self._curves, self._quantity(), self._title(), ax)

    def save(self, path: FilePath) -> None:
        """Writes ``.json`` (which `load` reads), ``.csv`` or ``.mat``, whole or not at all."""
        results.save(path, self._curves, self._settings)

    @classmethod
    def load(cls, path: FilePath) -> "OutageCurves":
        """Reads what `save` wrote as ``.json``."""
        return cls(*results.load(path))

    def to_pandas(self) -> "DataFrame":
        """A row for each protocol and SNR, with the settings in ``attrs``."""
        rows = [(label, *row) for label, curve in self.items() for row in curve._rows()]
        frame: DataFrame = library("pandas").DataFrame(rows, columns=["protocol", *COLUMNS])
        if is_error_rate(self._settings):
            frame["quantity"] = self._settings["quantity"]
        frame.attrs.update(self.settings.items())
        return frame

    def _quantity(self) -> Quantity:
        return QUANTITIES["error_rate" if is_error_rate(self._settings) else "outage"]

    def _title(self) -> str:
        demand = ["error rate"] if is_error_rate(self._settings) else conditions(self._settings)
        return ", ".join([f"{self._settings['channel']['nodes']} nodes", *demand])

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
        form = "<curves of {}>" if is_error_rate(self._settings) else "OutageCurves({})"
        return form.format(f"{self._title()}, seed={self.seed},{curves}\n")

    def _repr_html_(self) -> str:
        def cell(c: OutageCurve, at: int) -> str:
            return estimate(c.probability[at], c.lower[at], c.upper[at], c.converged[at], True)

        rows = (
            ([f"{snr_db:g}"], [cell(curve, point) for curve in self.values()])
            for point, snr_db in enumerate(next(iter(self.values())).snr_db)
        )
        caption = f"{self._quantity().title} [95% interval]: {self._title()}, seed {self.seed}"
        converged = all(curve.converged.all() for curve in self.values())
        return html_table(caption, [axis_title("snr_db"), *self], rows, converged)
