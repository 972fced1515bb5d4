"""What the estimators give and take, in the words of plots and tables."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Quantity(NamedTuple):
    title: str
    # What a probability counts. Other quantities have none.
    event: str = ""

    @property
    def logarithmic(self) -> bool:
        return bool(self.event)


QUANTITIES = {
    "outage": Quantity("Outage probability", "outage"),
    "error_rate": Quantity("Error rate", "error"),
    "ergodic_rate": Quantity("Ergodic rate (bit/s/Hz)"),
    "outage_rate": Quantity("Outage rate (bit/s/Hz)"),
    "outage_snr_db": Quantity("Required SNR (dB)"),
}
# For each known argument: the title of its axis, and a phrase for one of its values.
_ARGUMENTS = {
    "rate": ("Rate (bit/s/Hz)", "R = {} bit/s/Hz"),
    "multiplexing_gain": ("Multiplexing gain", "multiplexing gain {}"),
    "snr_db": ("SNR (dB)", "SNR = {} dB"),
    "probability": ("Outage probability", "outage probability {}"),
}


def is_error_rate(settings: Mapping[str, Any]) -> bool:
    """Whether curves with these settings hold error rates. Those of outage name no quantity."""
    return settings.get("quantity") == "error rate"


def axis_title(name: str) -> str:
    return _ARGUMENTS[name][0] if name in _ARGUMENTS else name


def phrase(name: str, text: str) -> str:
    """Says that the argument `name` has the value `text`."""
    return _ARGUMENTS[name][1].format(text) if name in _ARGUMENTS else f"{name} = {text}"


def conditions(arguments: Mapping[str, Any]) -> list[str]:
    """A phrase for each known argument that has a number."""
    given = {name: arguments.get(name) for name in _ARGUMENTS}
    return [phrase(name, f"{x:g}") for name, x in given.items() if isinstance(x, int | float)]
