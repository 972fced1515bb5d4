"""A model's random variables, and their place among the core's uniform ones."""

import keyword
import math
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._arguments import Floats, whole
from .laws.base import Fading, build
from .laws.discrete import Discrete
from .laws.foreign import Foreign
from .laws.rayleigh import Rayleigh

MAX_VARIABLES = 1024


class ComplexNormal:
    r"""A complex normal coefficient of unit power, as a variable of a :class:`Model`.

    .. math:: h \sim \mathcal{CN}(0, 1)

    Its real and imaginary parts are independent, and each has the variance 1/2. Use it where
    coefficients are added, as in beamforming or with an outdated channel estimate. It is not a
    fading law of a :class:`Network`; there, use :class:`Rayleigh`.

    Examples
    --------
    >>> import math
    >>> import numpy as np
    >>> import relayflow as rf
    >>> model = rf.Model(lambda h: h, variables={"h": (rf.ComplexNormal(), (2, 2))})
    >>> h = model.sample(10_000, seed=1)[:, 0, 1]
    >>> print(h.dtype)
    complex128
    >>> math.isclose(np.mean(np.abs(h) ** 2), 1, rel_tol=0.05)
    True
    """

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ComplexNormal)

    def __hash__(self) -> int:
        return hash(ComplexNormal)

    def __repr__(self) -> str:
        return "ComplexNormal()"


class Variable:
    """An array of independent draws, whose entries the core numbers from `first`."""

    def __init__(self, name: object, given: object, first: int) -> None:
        if not isinstance(name, str) or not name.isidentifier() or keyword.iskeyword(name):
            raise ValueError(f"variables has the key {name!r}; give a valid Python name")
        if name == "snr":
            raise ValueError("variables has the key 'snr', which is the transmit SNR; rename it")
        argument = f"variables[{name!r}]"
        law, shape = given if isinstance(given, tuple | list) and len(given) == 2 else (given, ())
        lengths = shape if isinstance(shape, tuple | list) else [shape]
        self.name = name
        self.shape = tuple(whole(n, f"the shape of {argument}", 1) for n in lengths)
        self._is_complex = isinstance(law, ComplexNormal)
        if isinstance(law, Fading) and any(np.ndim(p.value) for p in law._parameters):
            raise ValueError(f"{argument} has an array of parameters; give a variable for each")
        self._law: Fading | Foreign = (
            Rayleigh()
            if self._is_complex
            else law
            if isinstance(law, Fading)
            else (Discrete if Discrete.accepts(law) else Foreign)(law, None, argument)
        )
        self.numbers = range(first, first + math.prod(self.shape) * (1 + self._is_complex))

    def law(self) -> _core.Law:
        return build(self._law._recipe((0, 0)) if isinstance(self._law, Fading) else self._law)

    def read(self, rows: Floats) -> NDArray[Any]:
        """A new array ``(draws, *shape)``, from a row of draws for each of its numbers."""
        dtype = self._law.dtype if isinstance(self._law, Foreign) else np.float64
        values = _core.complex_normals(rows) if self._is_complex else rows.T.astype(dtype, "C")
        return values.reshape(-1, *self.shape)

    def to_core(self, is_masked: bool) -> "list[_core._Input]":
        law, first, parts = self.law(), self.numbers.start, 1 + self._is_complex
        # A constant never changes a rate, and that hides nothing.
        is_masked |= self._law._is_constant
        places = ((number, (number - first) % parts) for number in self.numbers)
        return [
            (n, law, None if is_masked else first + part, part < parts - 1) for n, part in places
        ]

    def describe(self) -> dict[str, object]:
        law = {"law": "ComplexNormal"} if self._is_complex else self._law._describe()
        return {**law, "shape": list(self.shape)}

    def foreign_laws(self) -> list[Foreign]:
        return self._law._foreign_laws()


class Variables:
    """Some of a model's variables. Their values are rows of draws, one for each number."""

    def __init__(self, variables: Iterable[Variable] = ()) -> None:
        self.by_name = {variable.name: variable for variable in variables}

    @classmethod
    def declared(cls, given: object) -> "Variables":
        if not isinstance(given, Mapping):
            raise TypeError(f"variables is {given!r}; give a dict from names to laws")
        variables, count = [], 0
        for name, law in given.items():
            variables.append(Variable(name, law, count))
            count = variables[-1].numbers.stop
            if count > MAX_VARIABLES:
                raise ValueError(
                    f"variables: with {name!r} there are {count:,}, past the limit of "
                    f"{MAX_VARIABLES:,} (a complex one counts twice); draw a sum as one variable"
                )
        return cls(variables)

    def among(self, names: Iterable[str]) -> "Variables":
        wanted = set(names)
        return Variables(each for each in self.by_name.values() if each.name in wanted)

    def to_core(self, masked: Collection[str] = ()) -> "list[_core._Input]":
        return [n for name, each in self.by_name.items() for n in each.to_core(name in masked)]

    def sample(self, count: int, seed: int) -> Floats:
        listed = self.to_core()
        rows = np.empty((len(listed), count))
        for (number, law, _, _), row in zip(listed, rows, strict=True):
            law.sample(seed, number, row)
        return rows

    def read(self, rows: Floats, names: Collection[str]) -> dict[str, NDArray[Any]]:
        """New arrays of those of `names` that are here."""
        found, start = {}, 0
        for name, variable in self.by_name.items():
            if name in names:
                found[name] = variable.read(rows[start : start + len(variable.numbers)])
            start += len(variable.numbers)
        return found
