"""The result of a search for a better network."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from .._channels.network import Network
from .._docstrings import with_shared_text
from .._results.estimates import OutageEstimate
from .._runs.driver import estimate
from .._runs.options import RunOptions
from .._runs.study import Goal
from .._warnings import warn
from .point import Point

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False)
class Design:
    """A better network, as :func:`place_relays` and :func:`allocate_power` return it.

    It is the best of the local optima that a search reached from several starts. A better network
    may still exist.

    Attributes
    ----------
    network : Network
        The new network. If you gave a :class:`Model`, this is the new network for that model,
        without its variables.
    start : Network
        The network that you gave, or that of your model.
    before : OutageEstimate
        The outage probability of ``start``, from draws that the search did not use.
    after : OutageEstimate
        The outage probability of ``network``, also from draws that the search did not use.
    converged : bool
        Whether the search ended because no step promised to lower the outage by another 0.3%, and
        both ``before`` and ``after`` converged.
    seed : int
        The seed that repeats this result.

    Examples
    --------
    >>> import relayflow as rf
    >>> line = rf.Network.from_positions([0, 0.9, 1], path_loss_exponent=3)
    >>> design = rf.place_relays(line, snr_db=20, rate=1, seed=1)
    >>> design.start == line
    True
    >>> design.after.upper < design.before.lower
    True
    """

    network: Network
    start: Network
    before: OutageEstimate
    after: OutageEstimate
    converged: bool
    seed: int

    @with_shared_text
    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw a map of the network before and after the search.

        An arrow shows the move of a relay. If the powers changed, the area of each sender's disc
        shows its power. The legend gives both outage probabilities.

        Parameters
        ----------
        $ax

        Returns
        -------
        $returns_axes
        """
        from .._plots.design import plot_design

        positions = (self.start.positions, self.network.positions)
        powers_db = (self.start.power_db, self.network.power_db)
        return plot_design(positions, powers_db, (self.before.value, self.after.value), ax)

    def __repr__(self) -> str:
        return (
            f"Design(local optimum, outage {self.before.value:.3g} before and "
            f"{self.after.value:.3g} after, converged={self.converged})"
        )


def assess(
    point: Point,
    found: Network,
    settled: bool,
    rel_error: float,
    threads: int | None,
    progress: bool | None,
) -> Design:
    """Estimates both outages. The search drew from other seeds than the point's own."""
    given, protocols = point.call(Goal("outage", rel_error)), {"": point.protocol}
    calls = [replace(given, source=each, protocols=protocols) for each in (point.network, found)]
    options = RunOptions(threads, progress=False if progress is False else None)
    points = (each[""][0] for each in estimate("outage", calls, point.seed, options).of_calls)
    before, after = (OutageEstimate(p.value, p.lower, p.upper, p.converged) for p in points)
    if not settled:
        warn(
            "the search for a design did not converge, so a better one may lie near it; search "
            "again from its network"
        )
    if after.value == 0:
        warn(
            "no outage was found at the new design, so it is one of many that never fail, and "
            "after.upper is only a limit; to choose among them, lower snr_db or raise rate"
        )
    elif not (before.converged and after.converged):
        warn(
            f"an outage of the design missed rel_error={rel_error:g} within the cap on draws; "
            "see .before and .after, and loosen rel_error"
        )
    converged = settled and before.converged and after.converged
    return Design(found, point.network, before, after, converged, point.seed)
