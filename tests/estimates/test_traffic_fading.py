"""Several messages in fading: tails, statistics, runs and designs."""

import itertools
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, optimize
from support import assert_estimates, only_curve

import relayflow as rf

LINE = rf.Network.from_positions([0, 0.6, 1], path_loss_exponent=3)
MEANS, WEIGHTS = LINE.mean_gains[0, 1:], np.array([2, 0.5])
DOWN, UP = {(0, 1): 2, (0, 2): 0.5}, {(1, 0): 2, (2, 0): 0.5}
NOMA = rf.Traffic(DOWN, relaying=False)
MAP = rf.Network.from_positions([[0, 0], [0.4, 0.3], [0.7, -0.2], [1, 0]], path_loss_exponent=3)


def downlink_outage(snr_db, rate=1, means=MEANS):
    """Over the weaker user's SNR: the stronger one must make do with the power that is left."""
    means, needs = means * 10 ** (snr_db / 10), 2 ** (rate * WEIGHTS)
    both, total = np.prod(needs) - 1, 0
    for weak, strong in [(0, 1), (1, 0)]:

        def fails(g, weak=weak, strong=strong):
            left = 1 - (needs[weak] - 1) / g
            needed = (needs[strong] - 1) * needs[weak] / left if left > 0 else np.inf
            density = np.exp(-g / means[weak] - g / means[strong]) / means[weak]
            return density * -np.expm1((g - needed) / means[strong])

        edges = [
            0,
            *(needs[weak] - 1 + (both - needs[weak] + 1) * np.r_[0, np.logspace(-15, 0, 16)]),
        ]
        pieces = itertools.pairwise(edges)
        total += sum(integrate.fixed_quad(np.vectorize(fails), a, b, n=30)[0] for a, b in pieces)
    return total


def uplink_outage(snr_db):
    """Either user is too weak alone, or the two are too weak together."""
    (a, b), needs = 1 / (MEANS * 10 ** (snr_db / 10)), 2**WEIGHTS - 1
    room = 2 ** WEIGHTS.sum() - 1 - needs.sum()
    corner = integrate.quad(lambda x: a * np.exp(-a * x) * -np.expm1(b * (x - room)), 0, room)[0]
    alone = a * needs[0] + b * needs[1]
    return -np.expm1(-alone) + np.exp(-alone) * corner


@pytest.mark.parametrize(("demands", "truth"), [(DOWN, downlink_outage), (UP, uplink_outage)])
def test_tails_without_relaying_meet_their_closed_forms(demands, truth):
    snr_db = [5, 20, 50, 90, 120]
    curve = only_curve(LINE, rf.Traffic(demands, relaying=False), snr_db=snr_db, rate=1, seed=1)
    assert curve.converged.all()
    assert curve.probability[-1] < 2e-12
    assert_estimates(curve, [truth(point) for point in snr_db])


@pytest.mark.parametrize(
    ("demands", "options", "snr_db"),
    [
        ({(0, 2): 1, (0, 3): 2}, {}, 18),
        ({(2, 0): 1, (3, 0): 2}, {}, 18),
        ({(0, 3): 1, (3, 0): 2}, {}, 17.5),
        ({(0, 3): 1, (1, 2): 1, (3, 0): 0.5}, {"protocol": "gls"}, 16),
    ],
    ids=["downlink", "uplink", "two-way", "turns"],
)
def test_tails_with_relaying_agree_with_plain_draws(demands, options, snr_db):
    traffic, point = rf.Traffic(demands, **options), {"snr_db": snr_db, "rate": 1}
    plain = only_curve(MAP, traffic, **point, method="monte_carlo", samples=2_000_000, seed=2)
    assert 3e-5 < plain.probability[0] < 3e-4
    weighted = only_curve(MAP, traffic, **point, method="importance", seed=3)
    assert_estimates(weighted, plain.probability, (2e6 * plain.probability) ** -0.5)


def test_a_message_back_to_the_source_has_the_tail_of_fo_on_the_turned_network():
    means = 10 ** np.random.default_rng(4).uniform(-1, 1, (4, 4))
    point, back = {"snr_db": [15, 43], "rate": 1, "seed": 4}, rf.Traffic({"D-S": 1})
    fo = only_curve(rf.Network(means[::-1, ::-1]), "fo", **point, rel_error=0.01)
    curve = only_curve(rf.Network(means), back, **point)
    assert curve.converged.all()
    assert curve.probability[-1] < 1e-11
    assert_estimates(curve, fo.probability, 0.005)


def test_the_other_estimators_meet_the_closed_form():
    def solved(miss, low, high):
        return optimize.brentq(lambda x: np.log(miss(x) / 1e-6), low, high)

    def assert_holds(found, truth):
        assert np.all(np.abs(found.value - truth) <= found.upper - found.lower)

    given = {"protocol": NOMA, "seed": 5}
    needed = rf.outage_snr_db(LINE, rate=1, probability=1e-6, **given)
    assert_holds(needed, solved(downlink_outage, 30, 90))
    carried = rf.outage_rate(LINE, snr_db=70, probability=1e-6, rel_error=0.02, **given)
    assert_holds(carried, solved(lambda rate: downlink_outage(70, rate), 0.1, 8))
    mean = integrate.fixed_quad(np.vectorize(lambda r: 1 - downlink_outage(5, r)), 0, 4, n=40)[0]
    assert_holds(rf.ergodic_rate(LINE, snr_db=5, **given), mean)
    slopes = rf.sensitivity(LINE, snr_db=50, rate=1, **given)
    moved = [downlink_outage(50, means=MEANS * np.exp(-1e-3 * step)) for step in np.eye(2)]
    assert_allclose(slopes.value[0, 1:], 1e3 * np.log(moved / downlink_outage(50)), atol=0.06)
    assert slopes.value[1, 2] == 0


def test_measured_draws_and_models_count_the_links_into_the_source():
    gains, up = np.random.default_rng(6).exponential(size=(4000, 3, 3)), rf.Traffic(UP)
    short = np.mean(rf.rate(gains, snr_db=8, protocol=up) < 1)
    assert only_curve(gains, up, snr_db=8, rate=1).probability[0] == short
    assert 0.1 < short < 0.9

    def fixed_near_user(far):
        return np.multiply.outer(far, [[0, 0, 0], [0, 0, 0], [1, 0, 0]]) + np.diag([1e9, 0], -1)

    model = rf.Model(fixed_near_user, variables={"far": rf.Rayleigh()})
    curve = only_curve(model, rf.Traffic(UP, relaying=False), snr_db=70, rate=1, seed=6)
    assert_estimates(curve, (np.sqrt(2) - 1) * 1e-7)


def test_a_sweep_of_weights_resumes_and_runs_on_processes(tmp_path):
    def weighted(far):
        return {"protocol": rf.Traffic({(0, 1): 1, (0, 2): far})}

    point, path = {"snr_db": 35, "rate": 1, "seed": 7}, tmp_path / "run.json"
    given = {"over": {"far": [0.5, 2]}, "vary": weighted, "channel": LINE, **point}
    found = rf.sweep(rf.outage, **given, checkpoint=path)
    assert found.value[0, 1] == only_curve(LINE, **weighted(2), **point).probability[0]
    assert_array_equal(rf.sweep(rf.outage, **given, checkpoint=path).value, found.value)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert_array_equal(rf.sweep(rf.outage, **given, executor=pool).value, found.value)
    with pytest.raises(ValueError, match="protocols"):
        rf.sweep(rf.outage, **given | {"vary": lambda far: weighted(2 * far)}, checkpoint=path)


def test_only_nodes_that_are_no_messages_end_move():
    places = [[0.9, 0.8], [0, 0], [1, 0]]
    network = rf.Network.from_positions(places, path_loss_exponent=3)
    two_way = rf.Traffic({(1, 2): 1, (2, 1): 1})
    design = rf.place_relays(network, snr_db=25, rate=1, protocol=two_way, seed=8)
    assert_array_equal(design.network.positions[1:], places[1:])
    assert_allclose(design.network.positions[0], [0.5, 0], atol=0.06)
    assert design.network.mean_gains[1, 2] == network.mean_gains[1, 2]
    assert design.after.value < 0.2 * design.before.value
    with pytest.raises(ValueError, match="no message's end"):
        rf.place_relays(LINE, snr_db=25, rate=1, protocol=NOMA)


def both_ways(g):
    return np.log2(1 + np.minimum(g[:, 0, 1], g[:, 1, 0]))


@pytest.mark.parametrize(
    ("network", "given", "senders", "costs"),
    [
        (LINE, {"protocol": rf.Traffic(UP, relaying=False)}, [1, 2], (2**WEIGHTS - 1) / MEANS),
        (
            rf.Network([[0, 1], [9, 0]]),
            {"protocol": both_ways, "senders": ["S", "D"]},
            [0, 1],
            [1, 1 / 9],
        ),
    ],
    ids=["uplink", "function"],
)
def test_power_is_shared_among_the_senders(network, given, senders, costs):
    """The outage is the sum of cost over power. The best powers go as the roots of the costs."""
    design = rf.allocate_power(network, snr_db=50, rate=1, **given, seed=9)
    powers = 10 ** (design.network.power_db / 10)
    assert_allclose([powers[senders].sum(), powers.sum()], [2, network.nodes])
    assert np.sum(costs / powers[senders]) < 1.02 * np.sum(np.sqrt(costs)) ** 2 / 2


@pytest.mark.parametrize("order", [[0, 1, 2], [2, 0, 1]])
def test_the_only_receiver_keeps_its_power(order):
    network = rf.Network(LINE.mean_gains[np.ix_(order, order)])
    point, traffic = {"snr_db": 30, "rate": 1, "seed": 11}, {(order.index(0), order.index(2)): 1}
    design = rf.allocate_power(network, **point, protocol=rf.Traffic(traffic))
    assert design.network.power_db[order.index(2)] == 0
    assert_allclose(design.after.value, rf.allocate_power(LINE, **point).after.value, rtol=0.14)


def test_results_record_the_demands():
    curves = rf.outage(LINE, snr_db=0, rate=1, protocols={"a": NOMA}, seed=12)
    assert curves.settings["protocols"] == {"a": repr(NOMA)}


def test_the_power_search_can_silence_a_relay():
    places = [[0, 0], [0.2, 0.1], [0.2, -0.1], [1, 0]]
    network = rf.Network.from_positions(places, path_loss_exponent=3)
    point = {"snr_db": 0, "rate": 1, "protocol": "selection_cooperation"}
    design = rf.allocate_power(network, **point, seed=10)
    assert rf.exact_outage(design.network, **point) < 0.422
