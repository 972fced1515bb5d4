"""Results whose bits depend on no SIMD path. As a script, it compares two machines."""

import pickle
import sys
from pathlib import Path

import numpy as np
from numpy.testing import assert_array_equal
from support import wild

import relayflow as rf
from relayflow import _core

TRAFFICS = {3: {"S-R1": 1, "S-D": 2}, 4: {"S-D": 1, "D-S": 2}, 7: {"S-D": 1, "R1-R2": 1}}


def cases():
    """Channels with their protocols. NumPy's own last bits depend on the machine."""
    extreme = np.concatenate([wild(5, 5001, seed=1, decades=d) for d in (2, 9, 40, 99)])
    extreme[::7, 0, 1], extreme[::11, 1, 4], extreme[::13, 0, 4] = 5e-324, 1e100, 1e-100
    # Quarter turns are the phases that NumPy finds alike on all machines.
    turns = np.random.default_rng(3).choice([1, 1j, -1, -1j], (300, 7, 7))
    found, gains = [(extreme, "gls")], np.sqrt(wild(7, 300, seed=2)) * turns
    found += [(gains, name) for name in _core.protocol_names()]
    for nodes, draws in [(4, 1500), (5, 1000), (6, 200), (13, 40)]:
        uneven = np.concatenate([wild(nodes, draws, seed=5, decades=d) for d in (2, 9)])
        found += [(uneven, name) for name in (("fo", "flow_bound") if nodes <= 6 else ("fo",))]
    return found + [(100 * wild(n, 300, 6, 4), rf.Traffic(each)) for n, each in TRAFFICS.items()]


def results(cases):
    found = [rf.rate(gains, snr_db=0, protocol=protocol) for gains, protocol in cases]
    for rate in (1e-30, 1, 200):
        curves = rf.outage(cases[0][0], snr_db=0, rate=rate, protocols="gls")
        found.append(curves["gls"].probability)
    curves = rf.outage(rf.Network.uniform(4), snr_db=[20, 60], rate=6, seed=4)
    return np.concatenate(found + [curve.upper for curve in curves.values()])


if __name__ == "__main__":
    action, path = sys.argv[1], Path(sys.argv[2])
    if action == "record":
        given = cases()
        path.write_bytes(pickle.dumps((given, results(given))))
    else:
        given, expected = pickle.loads(path.read_bytes())
        assert_array_equal(results(given), expected)
        print(f"{_core.simd_paths()[-1]} gives the recorded bits of {len(expected):,} results")
