"""Reading a large table, against NumPy's parser on its cleanest form."""

import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
from measure import duration, race, require_agreement, row

import relayflow as rf

HEADER = "S-R1,S-R2,S-D,R1-R2,R1-D,R2-D"


def tables() -> None:
    gains = np.random.default_rng(1).exponential(size=(10**6, 6))
    is_lost = np.random.default_rng(2).random(gains.shape) < 0.05
    senders, receivers = np.triu_indices(4, 1)
    with tempfile.TemporaryDirectory() as folder:
        clean, commas, gaps = (Path(folder, name) for name in ("clean", "commas", "gaps"))
        for digits in (6, 17):
            for path, values in [(clean, gains), (gaps, np.where(is_lost, np.nan, gains))]:
                np.savetxt(path, values, f"%.{digits}g", ",", header=HEADER, comments="")
            commas.write_text(clean.read_text().replace(",", ";").replace(".", ","))
            gaps.write_text(gaps.read_text().replace("nan", ""))
            peer = partial(np.loadtxt, clean, delimiter=",", skiprows=1)
            for form, work in [
                ("decimal points", partial(rf.load_gains, clean)),
                ("decimal commas", partial(rf.load_gains, commas)),
                ("5% empty cells", partial(rf.load_gains, gaps, lost="absent")),
            ]:
                found = work()[:, senders, receivers]
                require_agreement("table", found[~is_lost], peer()[~is_lost], 0)
                ours, theirs = race(work, peer, rounds=3)
                name = f"Table of a million rows and six links, {digits} digits, {form}"
                detail = f"{duration(ours)} against {duration(theirs)}"
                row(f"{name}: time over numpy.loadtxt's", ours / theirs, detail, at_most=2)
        tracemalloc.start()
        size = rf.load_gains(commas).nbytes
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    detail = f"{peak / 2**20:.0f} MiB at the peak against {size / 2**20:.0f} MiB"
    row("The table with decimal commas: memory over its result's", peak / size, detail, at_most=2)
