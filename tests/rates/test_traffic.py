"""Rates and schedules of several messages, against independent answers and invariants."""

import itertools
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from primal import downlink_program, solve_conic, traffic_program
from support import rayleigh, reference, wild
from test_rate_gradient import differences
from test_schedule import check_broadcast, check_multiple_access

import relayflow as rf

CERTIFIED = 1e-8
USERS = {(0, 1): 1, (0, 2): 1}
KINDS = ("downlink", "uplink", "two-way", "any")


def generated(kind, nodes, seed, decades=1):
    """Demands of uneven weights, around a random node."""
    rng = np.random.default_rng([seed, nodes])
    hub, other = rng.choice(nodes, 2, replace=False).tolist()
    pairs = {
        "downlink": [(hub, node) for node in range(nodes) if node != hub],
        "uplink": [(node, hub) for node in range(nodes) if node != hub],
        "two-way": [(hub, other), (other, hub)],
        "any": list(itertools.permutations(range(nodes), 2)),
    }[kind]
    chosen = rng.permutation(len(pairs))[: rng.integers(2, 5)]
    return {pairs[index]: 10 ** (decades * rng.uniform(-1, 1)) for index in chosen}


def channels(nodes, draws, seed):
    """From -20 to 60 dB, with ties and absent links."""
    return 100 * wild(nodes, draws, seed, decades=4)


def rates(gains, demands, **options):
    return rf.rate(gains, snr_db=0, protocol=rf.Traffic(demands, **options))


def test_reference_rates():
    cases = reference("traffic")
    assert len(cases) == 35
    for case in cases:
        traffic = rf.Traffic({(a, b): weight for a, b, weight in case["demands"]})
        found = rf.rate(case["gains"], snr_db=case["snr_db"], protocol=traffic)
        assert_allclose(found, case["rate"], rtol=3e-8)


@pytest.mark.parametrize("relaying", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_conic_solver_agrees(kind, relaying):
    ours, theirs = [], []
    for seed in range(40):
        nodes = 3 + seed % 4
        (snr,), demands = channels(nodes, 1, seed), generated(kind, nodes, seed, decades=0.5)
        if found := rates(snr, demands, relaying=relaying):
            ours.append(found)
            theirs.append(solve_conic(traffic_program(snr, demands, relaying), rescaled=True)[0])
    solved = np.isfinite(theirs)
    assert solved.sum() >= 20
    # Clarabel's tolerance is absolute where the rate is small.
    assert_allclose(np.array(ours)[solved], np.array(theirs)[solved], rtol=3e-5, atol=3e-6)


def test_the_two_primal_programs_of_a_downlink_agree():
    snr, demands = 30 * rayleigh(5, 1, seed=1)[0], {(0, 2): 1, (0, 3): 0.4, (0, 4): 2}
    found = [solve_conic(form(snr, demands))[0] for form in (downlink_program, traffic_program)]
    assert_allclose(found, rates(snr, demands), rtol=1e-5)


@pytest.mark.parametrize("weights", [(1, 1), (0.2, 3), (1e-6, 1)])
def test_two_users_without_relays_reach_the_border_of_their_region(weights):
    snr = 10 ** np.random.default_rng(1).uniform(-2, 6, (3000, 3, 3))
    snr[::9, 0, 1] = snr[::9, 0, 2]
    nats = np.log(2) * np.array(weights)

    down = rates(snr, {(0, 1): weights[0], (0, 2): weights[1]}, relaying=False)[:, None] * nats
    order = np.argsort(snr[:, 0, 1:])
    (weak, strong), (slow, fast) = (
        np.take_along_axis(x, order, 1).T for x in (snr[:, 0, 1:], down)
    )
    assert_allclose(np.expm1(slow) / weak + np.exp(slow) * np.expm1(fast) / strong, 1, rtol=2e-7)

    heard = snr[:, 1:, 0]
    alone, together = np.log1p(heard) / nats, np.log1p(heard.sum(axis=1)) / nats.sum()
    up = rates(snr, {(1, 0): weights[0], (2, 0): weights[1]}, relaying=False)
    assert_allclose(up, np.minimum(alone.min(axis=1), together), rtol=CERTIFIED)


@pytest.mark.parametrize("nodes", [2, 3, 4, 5, 9])
def test_one_message_is_fo(nodes):
    snr = channels(nodes, 1000, seed=3)
    assert_allclose(rates(snr, {"S-D": 1}), rf.rate(snr, snr_db=0), rtol=CERTIFIED)


@pytest.mark.parametrize("protocol", ["direct", "gls", "amplify_forward", "max_min"])
def test_turns_add_their_times(protocol):
    snr = channels(4, 500, seed=4)
    roles = {(0, 1, 2, 3): 1, (3, 1, 2, 0): 0.5, (2, 0, 3, 1): 2}
    with np.errstate(divide="ignore"):
        time = sum(
            weight / rf.rate(snr[:, order][:, :, order], snr_db=0, protocol=protocol)
            for order, weight in roles.items()
        )
    demands = {(order[0], order[-1]): weight for order, weight in roles.items()}
    assert_allclose(rates(snr, demands, protocol=protocol), 1 / time, rtol=1e-12)


@pytest.mark.parametrize("kind", KINDS)
def test_a_million_channels_certify_and_are_ordered(kind):
    """A quarter for each kind. An uncertified rate warns, which fails any test."""
    for nodes, draws in {3: 20_000, 4: 20_000, 5: 8000, 6: 1800, 8: 200}.items():
        for seed in range(5):
            snr, demands = channels(nodes, draws, seed), generated(kind, nodes, seed, decades=2)
            best, few = rates(snr, demands) * (1 + CERTIFIED), snr[: draws // 10]
            alone = rates(few, demands, relaying=False)
            assert np.all(rates(few, demands, protocol="direct") <= alone * (1 + CERTIFIED))
            assert np.all(
                np.maximum(alone, rates(few, demands, protocol="gls")) <= best[: len(few)]
            )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("relaying", [True, False])
def test_labels_orders_and_scales_change_nothing(kind, relaying):
    snr, demands = channels(5, 300, seed=5), generated(kind, 5, seed=5, decades=3)
    old, expected = [3, 0, 4, 1, 2], rates(snr, demands, relaying=relaying)
    moved = {(old.index(a), old.index(b)): weight for (a, b), weight in reversed(demands.items())}
    found = rates(snr[:, old][:, :, old], moved, relaying=relaying)
    assert_allclose(found, expected, rtol=CERTIFIED)
    for factor in (1e-20, 7, 1e20):
        scaled = {link: weight * factor for link, weight in demands.items()}
        assert_allclose(rates(snr, scaled, relaying=relaying) * factor, expected, rtol=CERTIFIED)
    assert_array_equal([rates(one, demands, relaying=relaying) for one in snr[:30]], expected[:30])


def check_schedule(snr, traffic):
    schedule, rate = (each(snr, snr_db=0, protocol=traffic) for each in (rf.schedule, rf.rate))
    assert_allclose([schedule.rate, schedule.upper_bound], rate, rtol=CERTIFIED)
    assert max(rate, schedule.rate) <= schedule.upper_bound * (1 + 1e-14)
    if rate == 0:
        assert schedule.slots == ()
        return
    assert_allclose(sum(slot.duration for slot in schedule.slots), 1, rtol=1e-12)
    for slot in schedule.slots:
        assert slot.message_flows.min() >= 0
        assert_allclose(slot.message_flows.sum(axis=0), slot.flows, rtol=1e-14)
        (check_broadcast if slot.kind == "broadcast" else check_multiple_access)(slot, snr)
    totals = sum(slot.message_flows for slot in schedule.slots)
    for flows, (ends, weight) in zip(totals, traffic.demands.items(), strict=True):
        wanted = np.zeros(len(snr))
        wanted[list(ends)] = -1, 1
        surplus = (flows.sum(axis=0) - flows.sum(axis=1)) / (weight * schedule.rate)
        assert_allclose(surplus, wanted, rtol=0, atol=1e-10)
        assert traffic.relaying or np.count_nonzero(flows) == 1


@pytest.mark.parametrize("options", [{}, {"relaying": False}, {"protocol": "gls"}], ids=str)
@pytest.mark.parametrize("kind", KINDS)
def test_schedules_are_feasible_and_optimal(kind, options):
    for seed in range(15):
        nodes = 3 + seed % 5
        traffic = rf.Traffic(generated(kind, nodes, seed, decades=2), **options)
        for snr in channels(nodes, 12, seed):
            check_schedule(snr, traffic)


@pytest.mark.parametrize(
    ("nodes", "demands"),
    [
        (32, {(0, user): 1 + user % 3 for user in range(1, 32)}),
        (32, {(user, 7): 1 + user % 3 for user in range(8, 20)}),
        (16, {(pair, 15 - pair): 1 + pair / 3 for pair in range(8)}),
    ],
    ids=["downlink", "uplink", "pairs"],
)
def test_the_sizes_that_the_manual_promises(nodes, demands):
    snr = 30 * rayleigh(nodes, 1, seed=6)[0] * (np.random.default_rng(6).random((nodes,) * 2) < 0.3)
    assert rates(snr, demands) > 0
    check_schedule(snr, rf.Traffic(demands))


@pytest.mark.parametrize("options", [{}, {"relaying": False}, {"protocol": "gls"}], ids=str)
@pytest.mark.parametrize("kind", KINDS)
def test_gradients_and_required_snrs_follow_the_rate(kind, options):
    traffic, rng = rf.Traffic(generated(kind, 4, seed=7), **options), np.random.default_rng(7)
    gains = rayleigh(4, 80, seed=7) * 10 ** rng.uniform(-1, 3, (80, 1, 1))
    gains[::4, 1, 2] = gains[::5, 3, 0] = 0
    rate = rf.rate(gains, snr_db=3, protocol=traffic)
    found = rf.rate_gradient(gains, snr_db=3, protocol=traffic)
    (below, above), allowed = differences(gains, 3, traffic), 2e-5 * rate[:, None, None]
    is_smooth = np.all(np.abs(above - below) <= allowed, axis=(1, 2))
    assert is_smooth.mean() > 0.8
    assert np.all((np.abs(found - (above + below) / 2) <= allowed)[is_smooth])
    needed = rf.required_snr_db(gains, rate=np.where(rate > 0, rate, 1), protocol=traffic)
    assert_allclose(needed, np.where(rate > 0, 3, np.inf), atol=1e-5)


@pytest.mark.parametrize("options", [{}, {"relaying": False}, {"protocol": "gls"}], ids=str)
def test_a_message_without_a_path_makes_the_rate_zero(options):
    forward = np.triu(np.ones((4, 4)))
    assert rates(forward, {"S-D": 1}, **options) > 0
    assert_array_equal(rates([forward] * 3, {"S-D": 1, "D-S": 1e-9}, **options), 0)


@pytest.mark.parametrize(
    ("demands", "words"),
    [
        ({(0, 3): 1}, r"\(0, 3\).*unknown node.*from 0 to 2"),
        ({"S-R2": 1}, "'S-R2'.*unknown node"),
        ({"S-X": 1}, "'S-X'.*unknown node"),
        ({(0, 1.5): 1}, r"\(0, 1.5\).*unknown node"),
        ({(1, 1): 1}, r"\(1, 1\).*to itself"),
        ({(2, "D"): 1}, r"\(2, 'D'\).*to itself"),
        ({(0, 2): 1, "S-D": 1}, "one message"),
        ({}, "is empty"),
        *[({(0, 1): w}, r"\(0, 1\).*positive") for w in (0, -1, np.nan, np.inf, "1", None)],
        *[({(0, 1): w}, r"\(0, 1\).*scale the weights") for w in (1e-40, 10**400)],
    ],
)
def test_bad_demands_are_named(demands, words):
    with pytest.raises(ValueError, match=words):
        rates(np.ones((3, 3)), demands)


def test_bad_options_and_sizes_are_refused():
    with pytest.raises(ValueError, match="cutset is a bound"):
        rf.Traffic(USERS, protocol="cutset")
    with pytest.raises(ValueError, match="relaying is False, but protocol gls"):
        rf.Traffic(USERS, protocol="gls", relaying=False)
    with pytest.raises(ValueError, match=r"9 groups.* 18 nodes allow 7"):
        rates(np.ones((18, 18)), {(pair, 17 - pair): 1 for pair in range(9)})
    with pytest.raises(ValueError, match="132 messages"):
        rates(
            np.ones((12, 12)),
            dict.fromkeys(itertools.permutations(range(12), 2), 1),
            relaying=False,
        )


def test_a_traffic_is_a_value():
    demands = dict(USERS)
    traffic = rf.Traffic(demands, relaying=False)
    demands.clear()
    assert pickle.loads(pickle.dumps(traffic)) == traffic != rf.Traffic(USERS)
    assert eval(repr(traffic), vars(rf).copy()) == traffic


def test_each_message_has_a_colour():
    schedule = rf.schedule(rayleigh(4, 1, 8)[0], snr_db=10, protocol=rf.Traffic(USERS | {"D-S": 1}))
    ax = schedule.plot()
    assert [text.get_text() for text in ax.get_legend().texts] == ["S to R1", "S to R2", "D to S"]
    drawn = {text.arrow_patch.get_edgecolor() for text in ax.texts if hasattr(text, "arrow_patch")}
    assert len(drawn) == 3
