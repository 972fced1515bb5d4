"""What importing the package loads and offers."""

import subprocess
import sys

import relayflow as rf


def test_import_and_estimation_load_no_heavy_library():
    code = (
        "import sys, relayflow as rf; rf.outage(rf.Network.uniform(4), snr_db=10, rate=1);"
        "print(*{name.partition('.')[0] for name in sys.modules})"
    )
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "relayflow" in loaded
    assert not loaded & {"matplotlib", "scipy", "pandas", "dask", "distributed", "h5py"}


def test_only_the_listed_names_are_public():
    assert {name for name in dir(rf) if not name.startswith("_")} == set(rf.__all__)
