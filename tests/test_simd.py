"""Every SIMD path of this machine gives the bits of the scalar one."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support import wild, with_phases

import relayflow as rf
from relayflow import _core

PATHS = _core.simd_paths()


@pytest.fixture(autouse=True)
def widest_path_afterwards():
    yield
    _core.choose_simd_path(PATHS[-1])


def everything():
    extreme = np.concatenate([wild(5, 5001, seed=1, decades=d) for d in (2, 9, 40, 99)])
    extreme[::7, 0, 1], extreme[::11, 1, 4], extreme[::13, 0, 4] = 5e-324, 1e100, 1e-100
    found = [rf.rate(extreme, snr_db=0, protocol="gls")]
    gains = with_phases(wild(7, 300, seed=2), seed=3)
    found += [rf.rate(gains, snr_db=0, protocol=name) for name in _core.protocol_names()]
    for nodes, draws in [(4, 1500), (5, 1000), (6, 200), (13, 40)]:
        uneven = np.concatenate([wild(nodes, draws, seed=5, decades=d) for d in (2, 9)])
        for name in ("fo", "flow_bound") if nodes <= 6 else ("fo",):
            found.append(rf.rate(uneven, snr_db=0, protocol=name))
    for nodes, demands in [
        (3, {"S-R1": 1, "S-D": 2}),
        (4, {"S-D": 1, "D-S": 2}),
        (7, {"S-D": 1, "R1-R2": 1}),
    ]:
        found.append(rf.rate(wild(nodes, 300, 6, 4), snr_db=20, protocol=rf.Traffic(demands)))
    for rate in (1e-30, 1, 200):
        found.append(rf.outage(extreme, snr_db=0, rate=rate, protocols="gls")["gls"].probability)
    curves = rf.outage(rf.Network.uniform(4), snr_db=[20, 60], rate=6, seed=4)
    return np.concatenate(found + [curve.upper for curve in curves.values()])


@pytest.mark.parametrize("path", PATHS[1:])
def test_path_matches_the_scalar_one(path):
    _core.choose_simd_path("scalar")
    expected = everything()
    _core.choose_simd_path(path)
    assert np.isfinite(expected).all()
    assert_array_equal(everything(), expected)
