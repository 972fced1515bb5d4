"""Models: channels with random variables of the user's own."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments as arguments
from .. import _core
from .._arguments import Flags, Floats
from .._docstrings import with_shared_text
from .._signature import Signature, name_of
from .laws.foreign import Foreign
from .network import Network
from .variables import Variables

_TRIAL_DRAWS = 67
# The most draws, and the most gains, that one call of a gains function makes for `sample`.
_CHUNK_DRAWS, _CHUNK_GAINS = 2**14, 2**22


class GainsFunction:
    """A user's function from variables to channels, with a check of what it returns."""

    def __init__(self, function: Callable[..., ArrayLike], variables: Variables) -> None:
        self.function = function
        self._name = f"the gains function {name_of(function)!r}"
        self.signature = Signature(function, 0, variables.by_name, self._name)
        if not self.signature.names:
            raise ValueError(f"{self._name} takes no variable; give it one as a parameter")
        self.nodes: int | None = None
        self.is_complex = False

    def __call__(
        self, variables: Variables, rows: Floats, strict: bool
    ) -> tuple[NDArray[Any], Flags]:
        """New channels, and which are unfit. Those raise if `strict`, and else hold zeros."""
        count, values = rows.shape[1], variables.read(rows, self.signature.names)
        name = f"the result of {self._name}"
        found = arguments.numeric(self.signature.call(self.function, values), name)
        nodes = self.nodes or (found.shape[-1] if found.ndim == 3 else "N")
        if found.shape != (count, nodes, nodes):
            raise ValueError(
                f"{name} has shape {found.shape}; for {count} draws it must be "
                f"({count}, {nodes}, {nodes})"
            )
        self.nodes = arguments.node_count(int(nodes), name)
        self.is_complex |= found.dtype.kind == "c"
        gains = found.astype(complex if found.dtype.kind == "c" else float)
        fit = np.isfinite(gains) & ((gains.dtype.kind == "c") | (gains.real >= 0))
        gains[~fit] = 0
        fit |= np.eye(self.nodes, dtype=bool)
        if strict and not fit.all():
            remedy = "return finite, linear power gains or complex coefficients, with 0 for no link"
            shown = np.abs(found) if found.dtype.kind == "c" else found
            arguments.require(fit, shown, f"{name}, at ", remedy)
        return gains, ~fit.all(axis=(1, 2))


@with_shared_text
class Model:
    """A channel with random variables of your own.

    A model describes what a :class:`Network` cannot, such as correlated links, interference or
    blockage. You declare independent variables, and your functions take them by name. The
    estimators then know all the randomness, so they still reach very small probabilities.

    Every estimator that draws channels takes a model. :func:`sensitivity`, :func:`place_relays` and
    :func:`allocate_power` take one whose ``gains`` is a network.

    Parameters
    ----------
    gains : Network or callable
        A network, or a function that takes variables by name and returns channels of shape
        ``(draws, N, N)``. Those are linear power gains or complex coefficients.
    variables : dict
        Maps each name to a law, or to a pair ``(law, shape)``. A law is a fading law, a
        :class:`ComplexNormal`, or a SciPy law with its parameters, which may be continuous or
        discrete and is not scaled. A variable reaches your functions as an array of shape
        ``(draws, *shape)``. A model holds up to 1,024 numbers, and a complex one counts twice. The
        name ``snr`` is reserved.

    Raises
    ------
    ValueError
        If a name, a shape or a law cannot be used, or there are too many variables. If the function
        ``gains`` takes no variable or an unknown one, or returns a wrong shape or a gain that is
        negative, infinite or NaN.
    $type_error

    Warns
    -----
    ConvergenceWarning
        If a tail of a SciPy law cannot be computed down to a probability of 1e-16.

    Notes
    -----
    Your own protocol also takes the variables by name, after its received SNRs.

    A discrete law on the integers gives integers, not booleans. For a mask, compare it, as in
    ``blocked == 1``.

    Examples
    --------
    A Rayleigh link is blocked 1% of the time. It fails if it is blocked, or else if it fades.

    >>> import math
    >>> import numpy as np
    >>> from scipy import stats
    >>> import relayflow as rf
    >>> model = rf.Model(rf.Network.uniform(2), variables={"blocked": stats.bernoulli(0.01)})
    >>> def direct(g, blocked):
    ...     return np.where(blocked == 1, 0, np.log2(1 + g[:, 0, 1]))
    >>> curve = rf.outage(model, snr_db=20, rate=1, protocols=direct, seed=1)["direct"]
    >>> exact = 0.01 + 0.99 * (1 - math.exp(-0.01))
    >>> math.isclose(curve.probability[0], exact, rel_tol=0.1)
    True

    A function of gains can give all links the same shadowing.

    >>> def shadowed(fading, shadow):
    ...     return fading * shadow[:, None, None]
    >>> variables = {"fading": (rf.Rayleigh(), (3, 3)), "shadow": rf.LogNormal(6)}
    >>> rf.Model(shadowed, variables=variables)
    Model(shadowed, nodes=3, variables=['fading', 'shadow'])
    """

    def __init__(
        self, gains: Network | Callable[..., ArrayLike], *, variables: Mapping[str, Any]
    ) -> None:
        self._variables = Variables.declared(variables)
        self._gains: Network | GainsFunction
        if isinstance(gains, Network):
            self._gains = gains
        elif callable(gains):
            self._gains = GainsFunction(gains, self._variables)
        else:
            raise TypeError(f"gains is a {type(gains).__name__}; give a Network or a function")
        self._nodes: int = self.sample(_TRIAL_DRAWS, seed=0).shape[-1]

    @property
    def nodes(self) -> int:
        """The number of nodes, including the source and the destination."""
        return self._nodes

    @with_shared_text
    def sample(self, size: int, *, seed: int | None = None) -> NDArray[Any]:
        """Draw channels from the model.

        Parameters
        ----------
        $size
        $seed_of_sample

        Returns
        -------
        ndarray, shape (size, N, N)
            Linear power gains, or complex coefficients if the function ``gains`` returns those. The
            diagonal is 0. The variables themselves are not returned.

        Raises
        ------
        ValueError
            If ``size`` or ``seed`` is out of its range, or the function ``gains`` returns a wrong
            shape or an invalid gain.
        $type_error
        """
        if isinstance(self._gains, Network):
            return self._gains.sample(size, seed=seed)
        function, read = self._gains, self._variables.among(self._gains.signature.names)
        links, numbers = (function.nodes or 2) ** 2, len(read.to_core())
        count = arguments.draw_count(size, 8 * (numbers + links * (1 + function.is_complex)))
        rows = read.sample(max(count, 2), arguments.seed_or_fresh(seed))
        chunks = -(-rows.shape[1] // min(_CHUNK_DRAWS, _CHUNK_GAINS // links))
        gains, start = np.empty(0), 0
        for part in np.array_split(rows, chunks, axis=1):
            found = function(read, part, True)[0]
            if not start:
                gains = np.empty((rows.shape[1], *found.shape[1:]), found.dtype)
            gains = gains.astype(np.result_type(gains, found), copy=False)
            gains[start : start + len(found)] = found
            start += len(found)
        gains = gains[:count]
        np.einsum("dnn->dn", gains)[:] = 0
        return gains

    @property
    def _network(self) -> Network:
        """The links that the core draws. For a function of gains there are none."""
        return self._gains if isinstance(self._gains, Network) else Network(np.zeros((2, 2)))

    def _to_core(self) -> _core.Network:
        return self._network._to_core()

    def _describe(self) -> dict[str, Any]:
        variables = {name: each.describe() for name, each in self._variables.by_name.items()}
        if isinstance(self._gains, Network):
            return {**self._gains._describe(), "variables": variables}
        return {"nodes": self.nodes, "gains": name_of(self._gains.function), "variables": variables}

    def _foreign_laws(self) -> list[Foreign]:
        of_variables = (each.foreign_laws() for each in self._variables.by_name.values())
        return self._network._foreign_laws() + [law for laws in of_variables for law in laws]

    def _fingerprint(self) -> list[float]:
        """A number for each of the trial's draws of a function of gains, whatever their scale."""
        if isinstance(self._gains, Network):
            return []
        roots = np.abs(self.sample(_TRIAL_DRAWS, seed=0)).reshape(_TRIAL_DRAWS, -1) ** 0.1
        return list((roots * np.sqrt(2 + np.arange(self.nodes**2))).sum(axis=1).tolist())

    def __repr__(self) -> str:
        gains = self._gains
        shown = (
            gains
            if isinstance(gains, Network)
            else f"{name_of(gains.function)}, nodes={self.nodes}"
        )
        return f"Model({shown}, variables={list(self._variables.by_name)})"
