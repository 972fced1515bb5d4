"""Reads ``--traffic``, and joins it to ``--protocols``."""

import argparse
import re

from .._io.assembly.nodes import canonical
from .._traffic import BuiltIn, Traffic

_NO_RELAYING = "no_relaying"
HELP = (
    "several messages with optional weights, such as 0-1,0-2=0.5, between names from --nodes or "
    f"places counted from 0; they share slots under the protocols fo and {_NO_RELAYING}, and take "
    "turns under any other"
)
_MESSAGE = re.compile(r"([^-=]+?)\s*->?\s*([^-=]+?)\s*(?:=(.*))?")


def messages(text: str) -> list[tuple[str, str, float]]:
    """``0-1,0-2=0.5`` or ``S-D,D-S``."""
    found = []
    for message in map(str.strip, text.split(",")):
        try:
            if (parts := _MESSAGE.fullmatch(message)) is None:
                raise ValueError
            found.append((parts[1], parts[2], 1.0 if parts[3] is None else float(parts[3])))
        except ValueError:
            raise argparse.ArgumentTypeError(
                f"{message!r} is no message; write its sender, its receiver and any weight, as in "
                "0-1 or S-D=0.5"
            ) from None
    return found


def protocols_of(flags: argparse.Namespace) -> dict[str, BuiltIn]:
    """Each name of ``--protocols``, with what it stands for."""
    found: dict[str, BuiltIn] = {}
    for name in flags.protocols:
        if name in found and flags.command == "outage":
            raise ValueError(f"--protocols has {name!r} twice; drop one")
        if flags.traffic is None:
            found[name] = name
        elif name == _NO_RELAYING:
            found[name] = Traffic(_demands(flags), relaying=False)
        else:
            found[name] = Traffic(_demands(flags), protocol=name)
    return found


def _demands(flags: argparse.Namespace) -> dict[tuple[int | str, ...], float]:
    names = list(map(canonical, flags.nodes)) if isinstance(flags.nodes, list) else []
    demands: dict[tuple[int | str, ...], float] = {}
    for sender, receiver, weight in flags.traffic:
        link = _node(sender, names), _node(receiver, names)
        if link in demands:
            raise ValueError(f"--traffic has {sender}-{receiver} twice; give it one weight")
        demands[link] = weight
    return demands


def _node(given: str, names: list[str]) -> int | str:
    if canonical(given) in names:
        return names.index(canonical(given))
    if given.isdecimal() and any(name.isdecimal() for name in names):
        raise ValueError(f"--traffic has the unknown node {given}; use one that --nodes lists")
    return int(given) if given.isdecimal() else given
