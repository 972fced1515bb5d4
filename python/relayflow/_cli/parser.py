"""The commands' flags."""

import argparse
import math
import re
from decimal import Decimal
from typing import Any, NoReturn

from .. import _core
from .._estimates.outage import METHODS
from .._io.gains import LOST, UNITS
from . import channel_flags, traffic_flags

_MAX_RANGE_VALUES = 10_000
_SWEEPS = "a list or a range sweeps it"
_RATE_HELP = f"the required rate in bit/s/Hz; {_SWEEPS}"
_NODES_HELP = "the file's nodes to take, the source first and the destination last"


class _Parser(argparse.ArgumentParser):
    """Reports in one line, and takes no abbreviation that a later flag could make ambiguous."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"relayflow: error: {message} (see {self.prog} --help)\n")


def parse(words: list[str]) -> argparse.Namespace:
    # argparse would take a range such as -5:20:1 for a flag.
    joined: list[str] = []
    for word in words:
        if joined[-1:] in (["--snr-db"], ["--positions"], ["--lost-value"]) and re.match(
            r"-[\d.]", word
        ):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    flags = _parser().parse_args(joined)
    if flags.command in ("outage", "snr"):
        try:
            channel_flags.settle_nodes(flags)
        except argparse.ArgumentTypeError as error:
            _Parser(prog=f"relayflow {flags.command}").error(str(error))
    return flags


def _parser() -> _Parser:
    parser = _Parser(
        prog="relayflow", description="Rates and outage of half-duplex wireless relay networks."
    )
    parser.add_argument("--version", action="version", version=f"relayflow {_core.VERSION}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, text: str) -> _Parser:
        return commands.add_parser(name, help=text, description=f"{text[0].upper()}{text[1:]}.")

    add = command("figures", "draw the paper's figures and print its gaps").add_argument
    add("--out", required=True, metavar="DIR", help="the folder for pictures and numbers")
    add("--seed", type=int, default=1, help="default: 1")

    rate = command("rate", "print the rate of each draw in a file, as CSV")
    rate.add_argument("file", metavar="FILE", help=".npy, .npz, .mat, .xlsx or a text table")
    rate.add_argument("--nodes", type=channel_flags.names, metavar="A,B,C", help=_NODES_HELP)
    rate.add_argument("--snr-db", type=float, required=True, help="the transmit SNR")
    _add_shared(rate)

    outage = command("outage", "estimate outage curves")
    _add_channel(outage)
    add = outage.add_mutually_exclusive_group(required=True).add_argument
    add("--rate", type=_one_or_more, help=_RATE_HELP)
    add("--multiplexing-gain", type=float, help="r in the required rate r log2(snr)")
    add = outage.add_argument
    add("--snr-db", type=_values, required=True, help="START:STOP:STEP with both ends, or A,B,C")
    _add_shared(outage)
    add("--seed", type=int, help="default: a fresh one, which the output records")
    add("--rel-error", type=float, default=0.05, help="half-width over estimate; default: 0.05")
    add("--samples", type=float, help="take exactly this many draws at each point")
    add("--max-samples", type=float, help="the cap on a point's draws")
    add("--method", choices=METHODS, default="auto", help="default: auto")
    _add_run(outage)

    snr = command("snr", "print the SNR at which the outage is a given probability, as CSV")
    _add_channel(snr)
    add = snr.add_argument
    add("--rate", type=_one_or_more, required=True, help=_RATE_HELP)
    add(
        "--probability",
        type=_one_or_more,
        required=True,
        help=f"the outage, such as 1e-6; {_SWEEPS}",
    )
    _add_shared(snr)
    add("--seed", type=int, help="default: a fresh one, which the output records")
    add("--tolerance-db", type=float, default=0.05, help="the interval's half-width; default: 0.05")
    _add_run(snr)
    return parser


def _add_run(parser: _Parser) -> None:
    add = parser.add_argument
    add("--checkpoint", metavar="FILE", help="keep progress here, and resume from it")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    add("--out", metavar="FILE", help=".csv, .json or .mat; default: CSV on standard output")
    add("--plot", metavar="FILE", help="a picture: .png, .pdf or .svg")


def _add_channel(parser: _Parser) -> None:
    parser.add_argument(
        "--nodes",
        metavar="N|A,B,C",
        help=f"this many nodes with unit mean gains; with --gains or --mean-gains, {_NODES_HELP}",
    )
    add = parser.add_mutually_exclusive_group().add_argument
    add("--positions", type=channel_flags.positions, help="X,X,X on a line, or 'X,Y;X,Y;X,Y'")
    add("--mean-gains", metavar="FILE", help="one matrix of mean gains")
    add("--gains", metavar="FILE", help="measured draws")
    add = parser.add_argument
    add("--path-loss-exponent", type=float, help="needed with --positions")
    add(
        "--fading",
        type=channel_flags.law,
        metavar="LAW",
        help=f"{channel_flags.LAWS_HELP}; join a product by *",
    )


def _add_shared(parser: _Parser) -> None:
    add, known = parser.add_argument, ", ".join(_core.protocol_names())
    add(
        "--protocols",
        type=channel_flags.names,
        default="fo,gls",
        help=f"from {known}; default: fo,gls",
    )
    add(
        "--traffic",
        type=traffic_flags.messages,
        action="extend",
        metavar="A-B,A-C=W",
        help=traffic_flags.HELP,
    )
    add("--unit", type=str.lower, choices=UNITS, help="of the file's values; default: power")
    add("--variable", help="the file's array, struct.field, sheet or column to take")
    add("--draws-axis", type=int, choices=(0, 2), help="0 if an array's draws come first, else 2")
    add("--receiver-first", action="store_true", help="the file holds [receiver, sender]")
    add(
        "--lost",
        type=str.lower,
        choices=LOST,
        default="refuse",
        help="absent makes a lost reading a gain of 0, and drop leaves out its draw",
    )
    add("--lost-value", type=float, metavar="X", help="the file's code for a lost reading")
    add(
        "--links",
        type=lambda text: [name or None for name in channel_flags.names(text)],
        metavar="A-B,A-C",
        help="the link of each column without a heading; an empty entry skips one",
    )
    add("--threads", type=int, help="default: all cores")


def _one_or_more(text: str) -> float | list[float]:
    values = _values(text)
    return values if re.search("[,:]", text) else values[0]


def _values(text: str) -> list[float]:
    try:
        if ":" not in text:
            return [float(part) for part in text.split(",")]
        # Decimals keep 0:1:0.1 on its round values.
        start, stop, step = map(Decimal, (text if text.count(":") > 1 else f"{text}:1").split(":"))
        # Clipped first, since it takes half a minute to write 1e999999 out as an integer.
        steps = max(Decimal(-1), min((stop - start) / step, Decimal(_MAX_RANGE_VALUES)))
        points = [float(start + index * step) for index in range(math.floor(steps) + 1)]
    except (ValueError, ArithmeticError):
        points = []
    if not 0 < len(points) <= _MAX_RANGE_VALUES:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a list such as 0,5,10 or a range such as 0:20:1 of 1 to "
            f"{_MAX_RANGE_VALUES} points"
        )
    return points
