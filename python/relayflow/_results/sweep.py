"""The result of `sweep`: an estimate for each label and each point of a grid."""

import copy
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arguments import Flags, Floats
from .._docstrings import with_shared_text
from .._io import sweeps
from .._io.atomic import FilePath
from .axis import Value
from .grid import Grid
from .quantities import axis_title
from .tables import GAP, html_cell, html_table, library

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame
    from xarray import Dataset

# The most that the table in Jupyter shows, and the most labels that the repr lists.
_TABLE_ROWS, _TABLE_LABELS, _REPR_LABELS = 40, 10, 6


@with_shared_text
class Sweep:
    """The result of :func:`sweep`: an estimate for each label and each point of a grid.

    The arrays :attr:`value`, :attr:`lower`, :attr:`upper` and :attr:`converged` are read-only.
    Their first axis runs over the :attr:`labels`, and the others follow :attr:`axes`. Sweeps can be
    compared with ``==`` and pickled, and Jupyter shows a sweep as a table.

    You do not need to call the constructor yourself.

    Parameters
    ----------
    labels : list of str
        The labels of the protocols, or of the error functions.
    axes : dict
        The values of each axis, by its name.
    value, lower, upper : array_like
        The estimates and the ends of their intervals, each of shape ``(labels, *axes)``.
    converged : array_like of bool
        Whether each point converged, of the same shape.
    settings : dict
        The record of the call, in the form of :attr:`settings`.

    Raises
    ------
    ValueError
        If the shapes do not agree, a label is repeated, there is no label or no axis, or
        ``settings`` names no known estimator.
    $type_error

    Examples
    --------
    >>> import relayflow as rf
    >>> grid = {"snr_db": [0, 5, 10], "rate": [1, 2]}
    >>> found = rf.sweep(rf.outage, grid, channel=rf.Network.uniform(3), seed=1)
    >>> found.labels, list(found.axes), found.value.shape
    (('fo', 'gls'), ['snr_db', 'rate'], (2, 3, 2))
    """

    def __init__(
        self,
        labels: Sequence[str],
        axes: Mapping[str, Iterable[Value]],
        value: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
        converged: ArrayLike,
        settings: Mapping[str, Any],
    ) -> None:
        self._grid = Grid(labels, axes, (value, lower, upper, converged), settings)

    @property
    def labels(self) -> tuple[str, ...]:
        """The labels of the protocols, or of the error functions."""
        return self._grid.labels

    @property
    def axes(self) -> dict[str, NDArray[Any]]:
        """A dict from the name of each axis to an array of its values, in the order given."""
        return {axis.name: axis.array() for axis in self._grid.axes}

    @property
    def value(self) -> Floats:
        """The estimates, of shape ``(labels, *axes)``.

        They are probabilities, rates in bit/s/Hz or SNRs in dB, as the estimator gives them. Where
        a probability is 0, no outage or error was seen, and :attr:`upper` is the answer. An SNR is
        infinite where no SNR has the wanted outage.
        """
        return self._grid.arrays["value"]

    @property
    def lower(self) -> Floats:
        """The lower ends of the 95% intervals, with the shape and the unit of :attr:`value`."""
        return self._grid.arrays["lower"]

    @property
    def upper(self) -> Floats:
        """The upper ends of the 95% intervals, with the shape and the unit of :attr:`value`."""
        return self._grid.arrays["upper"]

    @property
    def converged(self) -> Flags:
        """Whether each point is trusted and as precise as you asked, shaped like :attr:`value`."""
        return self._grid.arrays["converged"]

    @property
    def seed(self) -> int:
        """The seed that repeats this result."""
        return self._grid.seed

    @property
    def settings(self) -> dict[str, Any]:
        """A dict of plain data that records the call.

        Its keys are ``estimator`` for the estimator's name, ``arguments`` for those of its fixed
        arguments that are numbers, ``seed``, and ``relayflow`` for the version.
        """
        return copy.deepcopy(self._grid.settings)

    @with_shared_text
    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        kind: Literal["lines", "map"] = "lines",
        label: str | None = None,
    ) -> "Axes":
        """Draw the sweep, with its first axis along x.

        Probabilities and error rates have a logarithmic scale. A hollow marker, or a white circle
        on a map, is a point that did not converge. A short arrow down is a probability of 0, and a
        long arrow is an interval without an end. An infinite value is shown by the sign for
        infinity.

        Parameters
        ----------
        $ax
        kind : {"lines", "map"}, default "lines"
            ``"lines"`` draws a line with its 95% band for each label and each value of the other
            axes. ``"map"`` draws a sweep of two axes as colours, with the second axis along y.
        label : str, optional
            The one label to draw. A map needs it if there are several.

        Returns
        -------
        $returns_axes

        Raises
        ------
        ValueError
            If ``kind`` or ``label`` is unknown, or there would be more than 1,000 lines. For a map,
            if the sweep does not have two axes, or has several labels and ``label`` is not given.
        """
        from .._plots.maps import plot_map
        from .._plots.sweeps import plot_sweep

        if kind not in ("lines", "map"):
            raise ValueError(f"kind is {kind!r}; choose 'lines' or 'map'")
        if label is not None and label not in self.labels:
            raise ValueError(f"label is {label!r}; choose from {list(self.labels)}")
        return (plot_map if kind == "map" else plot_sweep)(self._grid, label, ax)

    @with_shared_text
    def save(self, path: FilePath) -> None:
        """Write the sweep and its settings to a file.

        A CSV file has the rows and columns of :meth:`to_pandas`, followed by columns for the
        settings. A MAT file has the four arrays, with ``labels``, ``axis_names`` and
        ``axis_values``.

        Parameters
        ----------
        $path_to_save

        Raises
        ------
        $errors_of_save
        """
        sweeps.save(path, self._grid)

    @classmethod
    @with_shared_text
    def load(cls, path: FilePath) -> "Sweep":
        """Read a sweep from a JSON file.

        Parameters
        ----------
        $path_to_load

        Returns
        -------
        Sweep
            The sweep, exactly as it was saved.

        Raises
        ------
        $errors_of_load
        """
        return cls(*_constructor_arguments(sweeps.load(path)))

    def to_pandas(self) -> "DataFrame":
        """Make a table with a row for each label and each point of the grid.

        An axis gets the prefix ``axis_`` if its name is that of another column, or is
        ``estimator``, ``seed`` or ``format_version``.

        Returns
        -------
        pandas.DataFrame
            The columns are ``label``, the axes, ``value``, ``lower``, ``upper`` and ``converged``.
            The table's ``attrs`` are the :attr:`settings`.

        Raises
        ------
        ImportError
            If pandas is not installed.
        """
        frame: DataFrame = library("pandas").DataFrame(self._grid.columns())
        frame.attrs.update(self.settings.items())
        return frame

    def to_xarray(self) -> "Dataset":
        """Make a dataset of the four arrays, with named dimensions.

        Returns
        -------
        xarray.Dataset
            The variables are ``value``, ``lower``, ``upper`` and ``converged``. The dimensions are
            ``label`` and the axes, which are named as in :meth:`to_pandas`. Its ``attrs`` are
            ``estimator``, ``seed``, and ``settings`` as JSON text.

        Raises
        ------
        ImportError
            If xarray is not installed.
        """
        grid = self._grid
        coordinates: dict[str, Any] = {"label": list(self.labels)}
        coordinates |= zip(grid.axis_columns(), map(np.array, self.axes.values()), strict=True)
        arrays = {name: (list(coordinates), array.copy()) for name, array in grid.arrays.items()}
        # netCDF cannot store a nested attribute, so the settings are text.
        attributes = {"estimator": grid.settings["estimator"], "seed": self.seed}
        attributes["settings"] = json.dumps(grid.settings)
        data = library("xarray").Dataset(arrays, coordinates, attributes)
        data["value"].attrs["long_name"] = grid.quantity.title
        return cast("Dataset", data)

    def __reduce__(self) -> tuple[Any, ...]:
        # NumPy would unpickle the arrays as writable.
        return type(self), _constructor_arguments(self._grid)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sweep):
            return NotImplemented
        ours, theirs = self._grid, other._grid
        # The texts tell True from 1, and the order of the axes counts.
        return (
            repr(_constructor_arguments(ours)[1]) == repr(_constructor_arguments(theirs)[1])
            and (ours.labels, ours.settings) == (theirs.labels, theirs.settings)
            and all(
                np.array_equal(array, theirs.arrays[name], equal_nan=True)
                for name, array in ours.arrays.items()
            )
        )

    def __repr__(self) -> str:
        grid, missed = self._grid, np.count_nonzero(~self.converged)
        labels = [
            GAP if i is None else repr(self.labels[i]) for i in _ends(grid.shape[0], _REPR_LABELS)
        ]
        sizes = " x ".join(f"{len(axis.values)} {axis.name!r}" for axis in grid.axes)
        parts = [f"{grid.settings['estimator']} of [{', '.join(labels)}] over {sizes}"]
        parts += [*grid.conditions(), f"seed={self.seed}"]
        return f"Sweep({', '.join(parts)}, {f'{missed} not' if missed else 'all'} converged)"

    def _repr_html_(self) -> str:
        grid, points = self._grid, math.prod(self._grid.shape[1:])
        labels, texts = _ends(grid.shape[0], _TABLE_LABELS), [axis.texts() for axis in grid.axes]

        def cell(label: int | None, place: tuple[np.intp, ...]) -> str:
            if label is None:
                return GAP
            value, lower, upper, converged = (a[label][place] for a in grid.arrays.values())
            return html_cell(value, lower, upper, converged, grid.quantity.logarithmic)

        def row(point: int | None) -> tuple[list[str], list[str]]:
            if point is None:
                return [GAP] * len(texts), [GAP] * len(labels)
            place = np.unravel_index(point, grid.shape[1:])
            headings = [each[index] for each, index in zip(texts, place, strict=True)]
            return headings, [cell(label, place) for label in labels]

        head = [axis_title(axis.name) for axis in grid.axes]
        head += [GAP if label is None else self.labels[label] for label in labels]
        facts = ", ".join([*grid.conditions(), f"seed {self.seed}"])
        caption = f"{grid.quantity.title} [95% interval]: {facts}"
        if points > _TABLE_ROWS or len(self.labels) > _TABLE_LABELS:
            caption += f"; to_pandas() gives all {self.value.size:,} estimates"
        rows = map(row, _ends(points, _TABLE_ROWS))
        return html_table(caption, head, rows, bool(self.converged.all()))


def csv_text(sweep: Sweep) -> str:
    """What `Sweep.save` writes as ``.csv``."""
    return sweeps.csv_text(sweep._grid)


def _constructor_arguments(grid: Grid) -> tuple[Any, ...]:
    """The arguments that make a `Sweep` of `grid`."""
    axes = {axis.name: axis.values for axis in grid.axes}
    return grid.labels, axes, *grid.arrays.values(), grid.settings


def _ends(count: int, most: int) -> list[int | None]:
    """All indices below `count`, or else the first and the last with None between them."""
    if count <= most:
        return list(range(count))
    return [*range(most // 2), None, *range(count - most // 2, count)]
