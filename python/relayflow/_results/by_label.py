"""The result of `outage` and `error_rate`: curves by label, with the settings that made them."""

import copy
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from .._docstrings import with_shared_text
from .._io import results
from .._io.atomic import FilePath
from .curve import COLUMNS, ErrorRateCurve, OutageCurve
from .quantities import QUANTITIES, Quantity, axis_title, conditions, is_error_rate
from .tables import html_cell, html_table, library

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


class OutageCurves(Mapping[str, OutageCurve]):
    """The curves that :func:`outage` and :func:`error_rate` return, one for each label.

    This is a read-only mapping, so ``curves["fo"]`` is an :class:`OutageCurve`, and ``keys()``,
    ``values()`` and ``items()`` work as for a dict. An unknown label raises a ``KeyError``. The
    curves can be compared with ``==`` and pickled, and Jupyter shows them as a table.

    You do not need to call the constructor yourself.

    Parameters
    ----------
    curves : dict
        The :class:`OutageCurve` of each label.
    settings : dict
        The record of the call, in the form of :attr:`settings`.

    Examples
    --------
    >>> import relayflow as rf
    >>> curves = rf.outage(rf.Network.uniform(4), snr_db=[0, 5, 10], rate=1, seed=1)
    >>> list(curves), curves.seed, curves.settings["rate"]
    (['fo', 'gls'], 1, 1.0)
    >>> curves["gls"].snr_db.tolist()
    [0.0, 5.0, 10.0]
    """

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
        """A dict of plain data that records the call.

        Its keys are ``channel``, ``protocols``, ``rate``, ``multiplexing_gain``, ``seed``,
        ``rel_error``, ``samples``, ``max_samples``, ``method``, and ``relayflow`` for the version.
        Error rates also have the key ``quantity``.
        """
        return copy.deepcopy(self._settings)

    @with_shared_text
    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the curves against the SNR, on a logarithmic scale.

        A band is the 95% interval. A hollow marker is a point that did not converge. An arrow is
        the upper limit of a point at which no outage or error was seen.

        Parameters
        ----------
        $ax

        Returns
        -------
        $returns_axes
        """
        from .._plots.curves import plot_curves

        return plot_curves(self._curves, self._quantity(), self._title(), ax)

    @with_shared_text
    def save(self, path: FilePath) -> None:
        """Write the curves and their settings to a file.

        A CSV file has a row for each label and SNR. In a MAT file each array of estimates has a row
        for each label and a column for each SNR.

        Parameters
        ----------
        $path_to_save

        Raises
        ------
        $errors_of_save

        Examples
        --------
        >>> import pathlib, tempfile
        >>> import relayflow as rf
        >>> curves = rf.outage(rf.Network.uniform(3), snr_db=[0, 10], rate=1, seed=1)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "curves.json")
        ...     curves.save(path)
        ...     print(rf.OutageCurves.load(path) == curves)
        True
        """
        results.save(path, self._curves, self._settings)

    @classmethod
    @with_shared_text
    def load(cls, path: FilePath) -> "OutageCurves":
        """Read curves from a JSON file.

        Parameters
        ----------
        $path_to_load

        Returns
        -------
        OutageCurves
            The curves, exactly as they were saved.

        Raises
        ------
        $errors_of_load
        """
        return cls(*results.load(path))

    def to_pandas(self) -> "DataFrame":
        """Make a table with a row for each label and SNR.

        Returns
        -------
        pandas.DataFrame
            The column ``protocol`` holds the label, and the others are the arrays of an
            :class:`OutageCurve`. Error rates also have the column ``quantity``. The table's
            ``attrs`` are the :attr:`settings`.

        Raises
        ------
        ImportError
            If pandas is not installed.
        """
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
            return html_cell(c.probability[at], c.lower[at], c.upper[at], c.converged[at], True)

        rows = (
            ([f"{snr_db:g}"], [cell(curve, point) for curve in self.values()])
            for point, snr_db in enumerate(next(iter(self.values())).snr_db)
        )
        caption = f"{self._quantity().title} [95% interval]: {self._title()}, seed {self.seed}"
        converged = all(curve.converged.all() for curve in self.values())
        return html_table(caption, [axis_title("snr_db"), *self], rows, converged)
