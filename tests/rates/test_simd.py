"""Every SIMD path of this machine gives the bits of the scalar one."""

import numpy as np
import pytest
from bits import cases, results
from numpy.testing import assert_array_equal

from relayflow import _core

PATHS = _core.simd_paths()


@pytest.fixture(autouse=True)
def widest_path_afterwards():
    yield
    _core.choose_simd_path(PATHS[-1])


@pytest.mark.parametrize("path", PATHS[1:])
def test_path_matches_the_scalar_one(path):
    _core.choose_simd_path("scalar")
    expected = results(cases())
    _core.choose_simd_path(path)
    assert np.isfinite(expected).all()
    assert_array_equal(results(cases()), expected)
