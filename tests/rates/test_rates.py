"""FO, GLS and the bounds, against independent answers and their own invariants."""

from functools import cache, partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from primal import flow_bound_program, fo_program, solve_conic
from support import UNCERTIFIED, rayleigh, reference, wild, with_phases

import relayflow as rf
from relayflow import _core

CERTIFIED = 1e-8


def rates(gains, protocol="fo", snr_db=0):
    return rf.rate(gains, snr_db=snr_db, protocol=protocol)


@pytest.mark.parametrize("protocol", ["gls", "fo", "flow_bound", "cutset"])
def test_reference_rates(protocol):
    cases = [case for case in reference("rates") if protocol in case]
    assert len(cases) >= 40
    for case in cases:
        gains = np.array(case["gains"])
        if protocol == "cutset":
            gains = np.sqrt(gains) * np.exp(1j * np.array(case["phases"]))
        assert_allclose(rates(gains, protocol, case["snr_db"]), case[protocol], rtol=1e-6)


@pytest.mark.parametrize("nodes", [3, 4, 5, 6])
@pytest.mark.parametrize(
    ("protocol", "program"), [("fo", fo_program), ("flow_bound", flow_bound_program)]
)
def test_conic_solver_agrees(nodes, protocol, program, record_property):
    received = rayleigh(nodes, 20, seed=nodes) * np.logspace(-0.5, 3, 20)[:, None, None]
    theirs = np.array([solve_conic(program(draw))[0] for draw in received])
    solved = np.isfinite(theirs)
    record_property("skipped because Clarabel failed", int(np.sum(~solved)))
    assert solved.sum() >= 17, f"Clarabel failed on {np.sum(~solved)} of 20"
    assert_allclose(rates(received, protocol)[solved], theirs[solved], rtol=1e-5)


def test_a_million_wild_channels_certify():
    """An uncertified rate warns, which fails any test."""
    sizes = {
        3: 100_000,
        4: 450_000,
        5: 350_000,
        6: 70_000,
        8: 28_000,
        12: 1700,
        20: 270,
        40: 22,
        64: 8,
    }
    assert sum(sizes.values()) == 10**6
    for nodes, draws in sizes.items():
        gains = wild(nodes, draws, seed=nodes)
        fo = rates(gains)
        assert np.all(fo >= rates(gains, "gls"))
        assert np.all(fo <= rates(gains, "destination_cut") * (1 + 1e-12))


@pytest.mark.parametrize(("nodes", "draws"), [(3, 9000), (4, 9000), (5, 5000), (7, 900), (12, 10)])
def test_protocols_are_ordered(nodes, draws):
    gains = with_phases(wild(nodes, draws, seed=1), seed=2)
    rates_of = cache(partial(rates, gains))
    for chain in [
        ["direct", "dynamic_df", "gls", "fo", "flow_bound", "destination_cut"],
        ["fo", "cutset", "destination_cut"],
        ["direct", "compress_forward", "cutset"],
        ["max_min", "selection_cooperation", "space_time"],
        ["harmonic_mean", "selection_cooperation", "gls"],
    ]:
        found = np.array([rates_of(protocol) for protocol in chain])
        assert np.all(found[:-1] <= found[1:] * (1 + CERTIFIED)), chain


def test_flow_bound_certifies_where_huge_flows_cancel():
    """Each relay listens while the other sends 1e7 times what it has received."""
    gains = [[0, 1e-6, 1e-6, 1e-9], [0, 0, 0, 1e9], [0, 0, 0, 1e9], [0, 0, 0, 0]]
    assert rates(gains, "flow_bound") >= rates(gains, "fo")


def test_flow_bound_certifies_where_the_simplex_cycles():
    links = {
        (0, 2): 7.2125178794101166e-06,
        (0, 5): 0.0006060949862698749,
        (1, 2): 23119190.564289205,
        (1, 3): 6.470779499103926e-08,
        (2, 4): 2.0271558185161474e-08,
        (2, 5): 576519.8859488681,
        (3, 2): 2732.3499663504444,
        (4, 1): 33.05700888103559,
        (4, 2): 47275.120219518154,
        (5, 2): 9883.644202729856,
        (5, 4): 390691786.0017109,
        (5, 6): 0.9156858053853018,
    }
    gains = np.zeros((7, 7))
    for link, gain in links.items():
        gains[link] = gain
    assert rates(gains, "flow_bound") >= rates(gains, "fo")


def test_a_rate_that_is_not_certified_warns():
    gains = UNCERTIFIED
    with pytest.warns(
        rf.ConvergenceWarning, match="1 of 1 flow_bound rates could not be certified"
    ):
        assert rates(gains, "flow_bound") >= rates(gains, "fo")


def test_fo_is_gls_with_three_nodes_or_with_idle_relays():
    three = wild(3, 20_000, seed=3)
    padded = np.zeros((len(three), 4, 4))
    padded[np.ix_(range(len(three)), [0, 1, 3], [0, 1, 3])] = three
    assert_array_equal(rates(three), rates(three, "gls"))
    assert_allclose(rates(padded), rates(three, "gls"), rtol=CERTIFIED)
    # A schedule comes from the price loop alone, and owes nothing to the three-node kernel.
    scheduled = [rf.schedule(draw, snr_db=0).rate for draw in padded[:2000]]
    assert_allclose(scheduled, rates(three[:2000], "gls"), rtol=CERTIFIED)


@pytest.mark.parametrize("protocol", ["gls", "fo", "flow_bound", "cutset"])
def test_relabelling_relays_changes_nothing(protocol):
    gains, order = with_phases(wild(6, 1000, seed=4), seed=5), [0, 3, 1, 4, 2, 5]
    assert_allclose(
        rates(gains[:, order][:, :, order], protocol), rates(gains, protocol), rtol=CERTIFIED
    )


def test_a_better_link_or_another_relay_never_lowers_fo():
    gains, rng = wild(6, 4000, seed=6), np.random.default_rng(7)
    better = gains.copy()
    better[np.arange(4000), rng.integers(0, 5, 4000), rng.integers(1, 6, 4000)] *= 3
    fewer = np.delete(np.delete(gains, 2, axis=1), 2, axis=2)
    assert np.all(rates(better) >= rates(gains) * (1 - CERTIFIED))
    assert np.all(rates(gains) >= rates(fewer) * (1 - CERTIFIED))


@pytest.mark.parametrize("nodes", [4, 9, 64])
def test_a_chain_of_relays_shares_time_between_its_hops(nodes):
    hops = np.random.default_rng(nodes).uniform(1, 100, nodes - 1)
    assert_allclose(rates(np.diag(hops, 1)), 1 / np.sum(1 / np.log2(1 + hops)), rtol=CERTIFIED)


def test_every_array_form_gives_the_same_result():
    gains = np.random.default_rng(8).integers(0, 50, (40, 5, 5))
    plain = gains.astype(float)
    read_only = plain.copy()
    read_only.setflags(write=False)
    unaligned = np.frombuffer(b"\0" + plain.tobytes(), offset=1).reshape(plain.shape)
    forms = [
        gains,
        gains.tolist(),
        gains.astype(np.float32),
        gains.astype(">f8"),
        read_only,
        unaligned,
    ]
    forms += [
        np.asfortranarray(plain),
        np.repeat(plain, 2, axis=2)[:, :, ::2],
        plain[::-1].copy()[::-1],
    ]
    forms += [np.where(np.eye(5), odd, plain) for odd in (np.nan, np.inf, -1)]
    for form in forms:
        assert_array_equal(rates(form), rates(plain))
    assert_array_equal(rates(np.asfortranarray(plain[0])), rates(plain)[0])
    assert_allclose(rates(with_phases(plain, seed=9)), rates(plain), rtol=CERTIFIED)


@pytest.mark.parametrize(
    ("protocol", "nodes"),
    [("gls", 4), ("gls", 9), ("fo", 4), ("fo", 5), ("fo", 6), ("fo", 12)]
    + [("flow_bound", nodes) for nodes in (4, 5, 6)],
)
def test_a_rate_depends_on_its_own_draw_alone(protocol, nodes):
    gains = np.concatenate([wild(nodes, 150, seed=10), 3 * rayleigh(nodes, 151, seed=10)])
    together, order = rates(gains, protocol), np.random.default_rng(10).permutation(len(gains))
    assert_array_equal([rates(draw, protocol) for draw in gains], together)
    assert_array_equal(rates(gains[order], protocol), together[order])
    for threads in (1, 5):
        assert_array_equal(rf.rate(gains, snr_db=0, protocol=protocol, threads=threads), together)


def test_snr_broadcasts_against_the_leading_axes():
    gains, snr_db = rayleigh(4, 6, seed=11).reshape(2, 3, 4, 4), np.array([0, 10, 20])
    table = rates(gains, snr_db=snr_db[:, None, None])
    assert_array_equal(table, [rates(gains, snr_db=snr) for snr in snr_db])
    assert_array_equal(rates(gains, snr_db=snr_db)[1], table[range(3), 1, range(3)])
    assert_array_equal(rates(gains[0, 0], snr_db=snr_db), table[:, 0, 0])


@pytest.mark.parametrize("protocol", _core.protocol_names())
def test_ordinary_edge_cases(protocol):
    is_half_rate = rf.dmt(0.5, nodes=2, protocol=protocol).upper == 0
    assert rates(np.full((2, 2), 1j), protocol) == pytest.approx(
        0.5 if is_half_rate else 1, rel=CERTIFIED
    )
    assert rates(np.zeros((0, 4, 4), complex), protocol).shape == (0,)
    assert rates(np.zeros((4, 4), complex), protocol) == 0
    unreachable = np.ones((5, 5), complex)
    unreachable[:, -1] = 0
    assert rates(unreachable, protocol) == 0
    assert rf.required_snr_db(unreachable, rate=1, protocol=protocol) == np.inf


@pytest.mark.parametrize("protocol", _core.protocol_names())
def test_required_snr_is_where_the_rate_is_met(protocol):
    gains = with_phases(wild(5, 200, seed=12, decades=4), seed=13)
    wanted = np.array([[1e-4], [1], [12]])
    snr_db = rf.required_snr_db(gains, rate=wanted, protocol=protocol)
    reachable = rates(gains, protocol) > 0
    assert_array_equal(np.isfinite(snr_db), np.tile(reachable, (3, 1)))
    carried = rates(gains[reachable], protocol, snr_db[:, reachable]) / wanted
    assert np.all((carried >= 1) & (carried < 1 + 1e-7))


def test_best_relay_is_the_fastest_three_node_network():
    gains = rayleigh(6, 2000, seed=14)
    alone = [rates(gains[:, [0, r, 5]][:, :, [0, r, 5]], "gls", 10) for r in range(1, 5)]
    expected = np.argmax([rates(gains, "direct", 10), *alone], axis=0)
    assert set(expected) == {0, 1, 2, 3, 4}
    assert_array_equal(rf.best_relay(gains, snr_db=10), expected)
