"""Log-normal shadowing."""

from typing import Literal

from numpy.typing import ArrayLike

from ..._arguments import Floats
from .base import Fading, Link


class LogNormal(Fading):
    """Shadowing: the gain in dB is normal, with the standard deviation ``sigma_db`` (0.01 to 30).

    A link's mean gain is this law's mean power. With ``centre="median"`` it is the median instead,
    as in path-loss models, and the mean power is higher.
    """

    def __init__(self, sigma_db: ArrayLike, *, centre: Literal["mean", "median"] = "mean") -> None:
        self._take(sigma_db, "sigma_db", 0.01, 30)
        if centre not in ("mean", "median"):
            raise ValueError(f"centre is {centre!r}; choose 'mean' or 'median'")
        self._centre = centre

    @property
    def sigma_db(self) -> float | Floats:
        return self._parameters[0].value

    @property
    def centre(self) -> str:
        return self._centre

    def _values(self, link: Link) -> tuple[float, ...]:
        return *super()._values(link), float(self._centre == "median")

    def _describe(self) -> dict[str, object]:
        return super()._describe() | ({} if self._centre == "mean" else {"centre": self._centre})

    def __repr__(self) -> str:
        text = super().__repr__()
        return text if self._centre == "mean" else f"{text[:-1]}, centre='median')"
