"""Reads ``--traffic``, and joins it to ``--protocols``."""

import argparse
import re

from .._traffic import BuiltIn, Traffic

_NO_RELAYING = "no_relaying"
HELP = (
    "several messages with optional weights, such as 0-1,0-2=0.5; they share slots under the "
    f"protocols fo and {_NO_RELAYING}, and take turns under any other"
)
_MESSAGE = re.compile(r"(\w+)\s*->?\s*(\w+)\s*(?:[=:](.*))?")


def demands(text: str) -> dict[tuple[int | str, ...], float]:
    """``0-1,0-2=0.5`` or ``S-D,D-S``."""
    found: dict[tuple[int | str, ...], float] = {}
    for message in map(str.strip, text.split(",")):
        parts = _MESSAGE.fullmatch(message)
        try:
            if parts is None:
                raise ValueError
            link = tuple(int(end) if end.isdecimal() else end for end in parts.group(1, 2))
            weight = 1.0 if parts[3] is None else float(parts[3])
        except ValueError:
            raise argparse.ArgumentTypeError(
                f"{message!r} is no message; write its sender, its receiver and any weight, as in "
                "0-1 or S-D=0.5"
            ) from None
        if link in found:
            raise argparse.ArgumentTypeError(f"{message!r} is given twice; give it one weight")
        found[link] = weight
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
            found[name] = Traffic(flags.traffic, relaying=False)
        else:
            found[name] = Traffic(flags.traffic, protocol=name)
    return found
