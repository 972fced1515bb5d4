"""Reads the flags that describe a network: its nodes, its law and its positions."""

import argparse
import functools
import operator
import re
from collections.abc import Callable

from .._channels.laws.base import Fading
from .._channels.laws.log_normal import LogNormal
from .._channels.laws.nakagami import Nakagami
from .._channels.laws.no_fading import NoFading
from .._channels.laws.rayleigh import Rayleigh
from .._channels.laws.rician import Rician
from .._channels.laws.shadowed_rician import ShadowedRician

LAWS_HELP = (
    "rayleigh, rician:K, nakagami:M, lognormal:SIGMA_DB[,median], shadowed-rician:K,M or no-fading"
)
_LAWS: dict[str, Callable[..., Fading]] = {
    law.__name__.lower(): law
    for law in (Rayleigh, Rician, Nakagami, LogNormal, ShadowedRician, NoFading)
}


def names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def settle_nodes(flags: argparse.Namespace) -> None:
    """Turns ``outage --nodes`` into names where a file is read, and into a count elsewhere."""
    if flags.gains is not None or flags.mean_gains is not None:
        if flags.nodes is not None and "," not in flags.nodes:
            raise argparse.ArgumentTypeError(
                f"argument --nodes: with a file it takes names such as A,B,C, not {flags.nodes!r}"
            )
        flags.nodes = None if flags.nodes is None else names(flags.nodes)
    elif (flags.nodes is None) == (flags.positions is None):
        raise argparse.ArgumentTypeError(
            "exactly one of the arguments --nodes --positions --mean-gains --gains is required"
        )
    elif flags.nodes is not None:
        try:
            flags.nodes = int(flags.nodes)
        except ValueError:
            raise argparse.ArgumentTypeError(
                f"argument --nodes: {flags.nodes!r} is not a count, and names need --gains or "
                "--mean-gains"
            ) from None


def law(text: str) -> Fading:
    """``rician:5`` or ``Rician(5)``, or a product of such with ``*``."""
    try:
        return functools.reduce(operator.mul, map(_factor, text.lower().split("*")))
    except (KeyError, TypeError):
        message = f"{text!r} is not {LAWS_HELP}, or a product of those with *"
        raise argparse.ArgumentTypeError(message) from None
    except ValueError as error:
        raise argparse.ArgumentTypeError(f"{text!r}: {error}") from None


def _factor(text: str) -> Fading:
    name, *given = re.findall(r"[^\s:,()]+", text) or [""]
    options = {"centre": given.pop()} if given[-1:] in (["mean"], ["median"]) else {}
    return _LAWS[re.sub("[-_]", "", name)](*map(float, given), **options)


def positions(text: str) -> list[list[float]]:
    """``0,0.4,1`` on a line, or points such as ``0,0;0.4,0.2;1,0``."""
    try:
        listed = re.findall(r"[^;\s]+", re.sub(r"\s*,\s*", ",", text))
        points = [[float(x) for x in point.split(",")] for point in listed]
    except ValueError:
        points = []
    if len({len(point) for point in points}) != 1:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a list such as 0,0.4,1 or points such as '0,0;0.4,0.2;1,0'"
        )
    return points if len(points) > 1 else [[x] for x in points[0]]
