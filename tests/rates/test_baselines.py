"""The baselines and the cut-set bound, against their formulas written out directly."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import linprog, minimize_scalar
from support import rayleigh, with_phases

import relayflow as rf

SNRS = rayleigh(6, 400, seed=1) * np.logspace(-2, 4, 400)[:, None, None]
SD, SR, RD = SNRS[:, :1, -1], SNRS[:, 0, 1:-1], SNRS[:, 1:-1, -1]


def c(snr):
    return np.log2(1 + snr)


def rates(protocol, gains=SNRS):
    return rf.rate(gains, snr_db=0, protocol=protocol)


DF = c(np.maximum(SD, np.minimum(SR, SD + RD))) / 2
AF = c(SD + SR * RD / (SR + RD + 1)) / 2
DDF = np.where(SR > SD, c(SR) * c(SD + RD) / (c(SR) + c(RD / (1 + SD))), c(SD))


@pytest.mark.parametrize(
    ("protocol", "score", "through"),
    [
        ("max_min", np.minimum(SR, RD), DF),
        ("harmonic_mean", SR * RD / (SR + RD), DF),
        ("selection_cooperation", np.where(SR > SD, DF, 0), DF),
        ("amplify_forward", AF, AF),
        ("dynamic_df", np.where(SR > SD, DDF, 0), DDF),
    ],
)
def test_selection_rules(protocol, score, through):
    chosen = score.argmax(axis=1)
    assert_allclose(rates(protocol), through[range(len(SNRS)), chosen], rtol=1e-11)
    relays = rf.best_relay(SNRS, snr_db=0, protocol=protocol)
    assert_array_equal(relays, np.where(score.max(axis=1) > 0, chosen + 1, 0))


def test_direct_and_destination_cut():
    assert_allclose(rates("direct"), c(SD[:, 0]), rtol=1e-11)
    assert_allclose(rates("destination_cut"), c(SD[:, 0] + RD.sum(axis=1)), rtol=1e-11)
    assert rates("direct", [[0, 7], [7, 0]]) == 3


def test_space_time():
    order = np.argsort(-SR, axis=1)
    heard, forwarded = (np.take_along_axis(hop, order, axis=1) for hop in (SR, RD))
    best = np.minimum(c(heard), c(SD) + c(forwarded.cumsum(axis=1))).max(axis=1)
    assert_allclose(rates("space_time"), np.maximum(best, c(SD[:, 0])) / 2, rtol=1e-11)


def test_compress_forward():
    def best(sd, sr, rd):
        def loss(t):
            with np.errstate(over="ignore"):
                w = (1 + sd + sr) / ((1 + sd) * np.expm1(np.log1p(rd / (1 + sd)) * (1 - t) / t))
            return -(t * c(sd + sr / (1 + w)) + (1 - t) * c(sd))

        return -minimize_scalar(loss, bounds=(0, 1), method="bounded", options={"xatol": 1e-12}).fun

    expected = np.vectorize(best)(SD[::4], SR[::4], RD[::4]).max(axis=1)
    assert_allclose(rates("compress_forward")[::4], expected, rtol=1e-8)


def test_compress_forward_nears_two_antennas_as_the_relay_nears_the_destination():
    found = [
        rates("compress_forward", [[0, 5, 2], [0, 0, rd], [0, 0, 0]]) for rd in (1e3, 1e30, 1e99)
    ]
    assert found[0] < found[1] < found[2] < c(7)
    assert found[2] > 0.98 * c(7)


def cutset_by_linear_program(h):
    relays = range(1, len(h) - 1)
    sides = [{0, *s} for size in range(len(h) - 1) for s in itertools.combinations(relays, size)]

    def carried(near, sending):
        block = h[np.ix_(sorted(near & sending), sorted(set(range(len(h))) - near - sending))]
        return c(np.linalg.svd(block, compute_uv=False) ** 2).sum()

    table = np.array([[carried(near, sending) for sending in sides] for near in sides])
    return 1 / linprog(np.ones(len(sides)), A_ub=-table, b_ub=-np.ones(len(sides))).fun


@pytest.mark.parametrize(("nodes", "draws"), [(3, 10), (4, 10), (6, 10), (10, 1)])
def test_cutset_against_a_linear_program(nodes, draws):
    gains = with_phases(
        rayleigh(nodes, draws, seed=2) * np.logspace(2, -1, draws)[:, None, None], 3
    )
    assert_allclose(rates("cutset", gains), [cutset_by_linear_program(h) for h in gains], rtol=1e-7)


def test_cutset_of_matrices_of_rank_one():
    h = np.full((6, 6), 3e4, complex)
    h[0, -1] = 1
    assert_allclose(rates("cutset", h), cutset_by_linear_program(h), rtol=1e-7)
