"""What each command does."""

import contextlib
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arguments import seed_or_fresh
from .._channels.laws.rayleigh import Rayleigh
from .._channels.network import Network
from .._estimates.outage import outage
from .._estimates.snr import outage_snr_db, snr_call, snr_estimates
from .._estimates.sweep import sweep
from .._io import results
from .._io.atomic import as_path, writable
from .._io.gains import load_gains
from .._rates.batches import rate
from .._results.by_label import OutageCurves
from .._results.sweep import Sweep, csv_text
from .._runs.options import RunOptions
from .traffic_flags import protocols_of

_PICTURES = (".png", ".pdf", ".svg", ".eps", ".jpg")
_SWEPT = ("snr_db", "rate", "probability")
_CONNECT_SECONDS = 15
_PRINTED_ROWS = 2**14


def run_figures(flags: Namespace) -> None:
    from .._paper.figures import draw_figures

    folder = as_path(flags.out, "--out")
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"--out {folder} is a file; give a folder")
    print(draw_figures(folder, seed_or_fresh(flags.seed)))
    print(f"The figures and their numbers are in {folder}")


def run_rate(flags: Namespace) -> None:
    gains, protocols = _load(flags.file, flags), protocols_of(flags)
    # No draws at first, so that a wrong name fails before any long work.
    for draws in (gains[:0], gains):
        columns = [
            rate(draws, snr_db=flags.snr_db, protocol=protocols[name], threads=flags.threads)
            for name in flags.protocols
        ]
    print(",".join(flags.protocols))
    # In blocks, since a second copy of the rates of a large file may not fit in memory.
    for start in range(0, len(gains), _PRINTED_ROWS):
        rows = np.transpose([column[start : start + _PRINTED_ROWS] for column in columns]).tolist()
        sys.stdout.writelines(",".join(map(str, row)) + "\n" for row in rows)


def run_outage(flags: Namespace) -> None:
    names = ("snr_db", "rate", "multiplexing_gain", "rel_error", "samples", "max_samples", "method")
    with _estimator_arguments(flags, names) as given:
        found = _swept(outage, given) if isinstance(flags.rate, list) else outage(**given)
    _deliver(found, flags)


def run_snr(flags: Namespace) -> None:
    is_swept = flags.out or flags.plot or list in (type(flags.rate), type(flags.probability))
    with _estimator_arguments(flags, ("rate", "probability", "tolerance_db")) as given:
        if is_swept:
            return _deliver(_swept(outage_snr_db, given), flags)
        channel, protocols, seed = (given.pop(name) for name in ("channel", "protocols", "seed"))
        aim = (given.pop(name) for name in ("rate", "probability", "tolerance_db"))
        call = snr_call(channel, protocols, *aim)
        found = snr_estimates(call, seed, RunOptions(**given))
    print("protocol,snr_db,lower,upper,converged,seed")
    for name in protocols:
        snrs_db = (
            f"{end:.4f}" for end in (found[name].value, found[name].lower, found[name].upper)
        )
        print(name, *snrs_db, found[name].converged, found[name].seed, sep=",")


@contextlib.contextmanager
def _estimator_arguments(flags: Namespace, names: tuple[str, ...]) -> Iterator[dict[str, Any]]:
    """An estimator's arguments, while any cluster is connected."""
    _check_outputs(flags)
    names += ("seed", "threads", "checkpoint")
    protocols = protocols_of(flags)
    given = {"channel": _channel(flags), **{name: getattr(flags, name) for name in names}}
    with _cluster(flags.scheduler) as executor:
        yield given | {"protocols": protocols, "executor": executor}


def _swept(estimator: Callable[..., Any], given: dict[str, Any]) -> Sweep:
    """A sweep over the flags that have several values, or else over the one rate."""
    listed = {name: np.ravel(given.pop(name)) for name in _SWEPT if name in given}
    over = {name: each for name, each in listed.items() if len(each) > 1} or {
        "rate": listed["rate"]
    }
    fixed = {name: each[0] for name, each in listed.items() if name not in over}
    return sweep(estimator, over, **fixed, **given)


def _deliver(found: OutageCurves | Sweep, flags: Namespace) -> None:
    if flags.out:
        found.save(flags.out)
    else:
        text = (
            csv_text(found) if isinstance(found, Sweep) else results.csv_text(found, found.settings)
        )
        sys.stdout.write(text.replace("\r\n", "\n"))
    if flags.plot:
        from .._plots import canvas

        canvas.save(found.plot(canvas.offscreen()), as_path(flags.plot, "--plot"))


def _check_outputs(flags: Namespace) -> None:
    if flags.out:
        results.destination(flags.out, "--out")
    if flags.plot and writable(flags.plot, "--plot").suffix.lower() not in _PICTURES:
        raise ValueError(f"--plot {flags.plot} has an unknown ending; use {', '.join(_PICTURES)}")
    given = [flags.out, flags.plot, flags.checkpoint, flags.gains, flags.mean_gains]
    paths: list[Path] = [as_path(name, "a file").resolve() for name in given if name]
    for path in paths:
        if paths.count(path) > 1:
            raise ValueError(f"{path} is given twice and would be overwritten; use another name")


def _load(path: str, flags: Namespace) -> NDArray[Any]:
    names: tuple[str, ...] = ("unit", "variable", "draws_axis", "nodes", "receiver_first")
    names += ("lost", "lost_value", "links")
    return load_gains(path, **{name: getattr(flags, name) for name in names})


def _channel(flags: Namespace) -> Network | NDArray[Any]:
    if (flags.positions is None) != (flags.path_loss_exponent is None):
        raise ValueError("--positions and --path-loss-exponent go together; give both or neither")
    if flags.gains is not None:
        if flags.fading is not None:
            raise ValueError("--fading has no use with the measured draws of --gains; leave it out")
        return _load(flags.gains, flags)
    fading = flags.fading or Rayleigh()
    if isinstance(flags.nodes, int):
        return Network.uniform(flags.nodes, fading=fading)
    if flags.positions is not None:
        exponent = flags.path_loss_exponent
        return Network.from_positions(flags.positions, path_loss_exponent=exponent, fading=fading)
    means = _load(flags.mean_gains, flags)
    if len(means) != 1:
        raise ValueError(
            f"--mean-gains {flags.mean_gains} holds {len(means)} draws; give one matrix or one "
            "row, or use --gains for measured draws"
        )
    return Network(means[0], fading=fading)


def _cluster(address: str | None) -> contextlib.AbstractContextManager[Any]:
    if address is None:
        return contextlib.nullcontext()
    try:
        import distributed
    except ImportError:
        raise ImportError("--scheduler needs Dask; run: pip install 'dask[distributed]'") from None
    connect: Any = distributed.Client
    try:
        return contextlib.closing(connect(address, timeout=_CONNECT_SECONDS))
    except (OSError, ValueError) as error:
        raise OSError(f"--scheduler {address}: {error}; check that it is running") from None


COMMANDS = {"figures": run_figures, "rate": run_rate, "outage": run_outage, "snr": run_snr}
