"""Schedules against the paper's constraints, checked without any of the solver's code."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from primal import subsets
from support import rayleigh, wild

import relayflow as rf

SLACK = 1 + 1e-9


def capacity(snr):
    return np.log1p(snr) / np.log(2)


def check_broadcast(slot, snr):
    assert np.count_nonzero(np.delete(slot.flows, slot.node, axis=0)) == 0
    rates, gains = slot.flows[slot.node] / slot.duration, snr[slot.node]
    needed = below = 0
    for b in sorted(np.flatnonzero(rates), key=lambda b: -gains[b]):
        needed += (1 / gains[b] + needed) * np.expm1(rates[b] * np.log(2))
        assert rates[b] <= SLACK * capacity(
            gains[b] * slot.power_shares[b] / (1 + gains[b] * below)
        )
        below += slot.power_shares[b]
    assert needed <= SLACK
    assert slot.power_shares.sum() <= SLACK
    assert slot.power_shares.min() >= 0


def check_multiple_access(slot, snr):
    assert np.count_nonzero(np.delete(slot.flows, slot.node, axis=1)) == 0
    rates, gains = slot.flows[:, slot.node] / slot.duration, snr[:, slot.node]
    for subset in map(list, subsets(np.flatnonzero(rates))):
        assert rates[subset].sum() <= SLACK * capacity(gains[subset].sum())
    decoded = np.zeros(len(snr))
    for order, share in slot.decoding_orders:
        for place, a in enumerate(order):
            decoded[a] += share * capacity(gains[a] / (1 + gains[list(order[place + 1 :])].sum()))
    assert np.all(rates <= SLACK * decoded)
    assert_allclose(sum(share for _, share in slot.decoding_orders), 1, rtol=1e-12)


@pytest.mark.parametrize("protocol", ["fo", "gls"])
@pytest.mark.parametrize(
    ("nodes", "draws"), [(2, 9), (3, 200), (4, 500), (5, 400), (8, 100), (13, 9)]
)
def test_schedules_are_feasible_and_optimal(protocol, nodes, draws):
    channels = np.concatenate([wild(nodes, draws, seed=1), 100 * rayleigh(nodes, draws, seed=2)])
    for snr, rate in zip(channels, rf.rate(channels, snr_db=0, protocol=protocol), strict=True):
        schedule = rf.schedule(snr, snr_db=0, protocol=protocol)
        assert_allclose([schedule.rate, schedule.upper_bound], rate, rtol=1e-8)
        assert max(rate, schedule.rate) <= schedule.upper_bound * (1 + 1e-14)
        if rate == 0:
            assert schedule.slots == ()
            continue
        assert len({(slot.kind, slot.node) for slot in schedule.slots}) == len(schedule.slots)
        assert_allclose(sum(slot.duration for slot in schedule.slots), 1, rtol=1e-12)
        for slot in schedule.slots:
            assert slot.duration > 0
            assert slot.flows.min() >= 0
            (check_broadcast if slot.kind == "broadcast" else check_multiple_access)(slot, snr)
        flows = sum(slot.flows for slot in schedule.slots)
        assert flows[:, 0].sum() == flows[-1].sum() == flows.trace() == 0
        surplus = (flows.sum(axis=0) - flows.sum(axis=1)) / schedule.rate
        assert_allclose(surplus, [-1] + [0] * (nodes - 2) + [1], rtol=0, atol=1e-12)
