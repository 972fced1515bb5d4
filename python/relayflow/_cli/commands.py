"""What each command does."""

import contextlib
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arguments import seed_or_fresh
from .._channels.laws.rayleigh import Rayleigh
from .._channels.network import Network
from .._estimates.outage import outage
from .._estimates.snr import outage_snr_db
from .._io import results
from .._io.atomic import as_path, writable
from .._io.gains import load_gains
from .._rates.batches import rate

_PICTURES = (".png", ".pdf", ".svg", ".eps", ".jpg")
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
    gains = _load(flags.file, flags)
    # No draws at first, so that a wrong name fails before any long work.
    for draws in (gains[:0], gains):
        columns = [
            rate(draws, snr_db=flags.snr_db, protocol=name, threads=flags.threads)
            for name in flags.protocols
        ]
    print(",".join(flags.protocols))
    # In blocks, since a second copy of the rates of a large file may not fit in memory.
    for start in range(0, len(gains), _PRINTED_ROWS):
        rows = np.transpose([column[start : start + _PRINTED_ROWS] for column in columns]).tolist()
        sys.stdout.writelines(",".join(map(str, row)) + "\n" for row in rows)


def run_outage(flags: Namespace) -> None:
    _check_outputs(flags)
    shared = ("snr_db", "rate", "multiplexing_gain", "protocols", "seed", "rel_error", "samples")
    names = (*shared, "max_samples", "method", "threads", "checkpoint")
    channel = _channel(flags)
    with _cluster(flags.scheduler) as executor:
        curves = outage(
            channel, executor=executor, **{name: getattr(flags, name) for name in names}
        )
    if flags.out:
        curves.save(flags.out)
    else:
        sys.stdout.write(results.csv_text(curves, curves.settings).replace("\r\n", "\n"))
    if flags.plot:
        from .._plots import canvas

        canvas.save(curves.plot(canvas.offscreen()), as_path(flags.plot, "--plot"))


def run_snr(flags: Namespace) -> None:
    channel, rows = _channel(flags), ["protocol,snr_db,lower,upper,converged,seed"]
    options = {
        name: getattr(flags, name)
        for name in ("rate", "probability", "tolerance_db", "seed", "threads")
    }
    for name in flags.protocols:
        found = outage_snr_db(channel, protocol=name, **options)
        options["seed"] = found.seed
        snrs_db = (f"{snr_db:.4f}" for snr_db in (found.value, found.lower, found.upper))
        rows.append(",".join([name, *snrs_db, str(found.converged), str(found.seed)]))
    print(*rows, sep="\n")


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
    names = ("unit", "variable", "draws_axis", "nodes", "receiver_first")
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
