"""Links of constant gain."""

import pickle
import warnings

import numpy as np
import pytest
from scipy import optimize
from support import assert_estimates, only_curve

import relayflow as rf
from relayflow import _core
from relayflow._cli import main

FIXED = rf.NoFading()
LINKS = {"S-R1": (0, 1), "R1-D": (1, 2), "S-D": (0, 2)}
WEAK_DIRECT = np.array([[0, 5, 0.4], [5, 0, 0.7], [0.4, 0.7, 0]])
PROTOCOLS = [name for name in _core.protocol_names() if name != "cutset"]
WITHOUT_QUADRATURE = {
    "max_min": {"S-R1", "R1-D"},
    "harmonic_mean": {"S-R1", "R1-D"},
    "space_time": {"R1-D"},
}


def with_gain(gains, link, gain):
    changed = gains.copy()
    changed[LINKS[link]] = changed[LINKS[link][::-1]] = gain
    return changed


def test_draws_have_the_mean_gain_and_any_phase():
    network = pickle.loads(pickle.dumps(rf.Network(WEAK_DIRECT, fading=FIXED)))
    assert network.fading == rf.NoFading() != rf.Rayleigh()
    assert np.all(network.sample(2000, seed=1) == WEAK_DIRECT)
    coefficients = network.sample_coefficients(2000, seed=1)
    np.testing.assert_allclose(abs(coefficients) ** 2 - WEAK_DIRECT, 0, atol=1e-14)
    assert abs(coefficients[:, 0, 2].mean()) < 0.06


def test_it_is_the_unit_of_products():
    assert FIXED * rf.Rician(3) == rf.Rician(3) * FIXED == rf.Rician(3)
    assert FIXED * FIXED == FIXED


def test_it_is_a_variable_of_a_model():
    model = rf.Model(rf.Network.uniform(2), variables={"one": FIXED})
    curve = only_curve(model, lambda g, one: np.log2(one + g[:, 0, 1]), rate=1, snr_db=90, seed=1)
    assert_estimates(curve, 1e-9)


@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.parametrize("link", LINKS)
def test_one_fading_link_fails_below_the_gain_that_the_rate_needs(link, protocol):
    rate, mean = 0.45, 1e9
    gains = with_gain(WEAK_DIRECT, "S-D", 0.3)

    def margin(log_gain):
        changed = with_gain(gains, link, np.exp(log_gain))
        return rf.rate(changed, snr_db=0, protocol=protocol) - rate

    if margin(-60) * margin(60) > 0:
        truth = float(margin(60) < 0)
    else:
        truth = -np.expm1(-np.exp(optimize.brentq(margin, -60, 60)) / mean)
    network = rf.Network(
        with_gain(gains, link, mean), fading=FIXED, link_fading={link: rf.Rayleigh()}
    )
    if WITHOUT_QUADRATURE.get(protocol, set()) - {link}:
        with pytest.raises(ValueError, match=r"NoFading\(\); estimate it with outage"):
            rf.exact_outage(network, rate=rate, snr_db=0, protocol=protocol)
    else:
        exact = rf.exact_outage(network, rate=rate, snr_db=0, protocol=protocol)
        assert exact == pytest.approx(truth, rel=1e-5, abs=0)
    if truth:
        assert_estimates(only_curve(network, protocol, rate=rate, snr_db=0, seed=1), truth)


@pytest.mark.parametrize("protocol", ["gls", "amplify_forward", "destination_cut", "space_time"])
@pytest.mark.parametrize("links", [["S-D"], ["S-R1", "S-R2"]])
def test_sampling_and_quadrature_agree_far_in_the_tail(links, protocol):
    gains = np.ones((4, 4))
    gains[0, 3] = gains[3, 0] = 5e-6
    network = rf.Network(gains, link_fading=dict.fromkeys(links, FIXED))
    exact = rf.exact_outage(network, rate=1, snr_db=50, protocol=protocol)
    assert 0 < exact < 1e-8
    assert_estimates(only_curve(network, protocol, rate=1, snr_db=50, seed=1), exact)


@pytest.mark.parametrize("protocol", ["direct", "gls", "fo", "dynamic_df", "destination_cut"])
@pytest.mark.parametrize("rate", [1, 2, 3, 10])
def test_a_rate_that_is_just_met_is_no_outage(rate, protocol):
    for change, truth in [(-1e-6, 1), (-1e-11, 1), (0, 0), (1e-11, 0), (1e-6, 0)]:
        network = rf.Network((2**rate - 1) * (1 + change) * np.ones((2, 2)), fading=FIXED)
        assert rf.exact_outage(network, rate=rate, snr_db=0, protocol=protocol) == truth
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rf.ConvergenceWarning)
            curve = only_curve(network, protocol, rate=rate, snr_db=0, samples=1024, seed=1)
        assert curve.probability[0] == truth


def test_statistics_of_a_constant_network_are_those_of_its_one_channel():
    network = rf.Network(WEAK_DIRECT, fading=FIXED)
    rate = rf.rate(WEAK_DIRECT, snr_db=3)
    assert rf.ergodic_rate(network, snr_db=3, seed=1).value == pytest.approx(rate)
    assert rf.outage_rate(network, snr_db=3, probability=1e-6, seed=1).value == pytest.approx(rate)
    needed = rf.outage_snr_db(network, rate=rate, probability=1e-6, seed=1)
    assert needed.lower - 1e-6 <= 3 <= needed.upper + 1e-6
    assert needed.converged
    for function in (rf.sensitivity, rf.allocate_power):
        for snr_db, outage in [(-20, 1), (20, 0)]:
            with pytest.raises(ValueError, match=f"the outage (at the start )?is {outage}"):
                function(network, rate=rate, snr_db=snr_db, seed=1)


@pytest.mark.parametrize("link", LINKS)
def test_a_constant_link_has_the_slope_of_quadrature(link):
    def network(log_factor):
        gains = with_gain(WEAK_DIRECT, link, WEAK_DIRECT[LINKS[link]] * np.exp(log_factor))
        return rf.Network(gains, link_fading={link: FIXED})

    lower, higher = (rf.exact_outage(network(step), rate=1, snr_db=2) for step in (-0.01, 0.01))
    found = rf.sensitivity(network(0), rate=1, snr_db=2, protocol="gls", seed=1)
    width = (found.upper - found.lower)[LINKS[link]]
    assert found.value[LINKS[link]] == pytest.approx(np.log(lower / higher) / 0.02, abs=width)


def test_designs_come_near_the_best_of_a_grid():
    def line(link, place=0.5, share=1.0):
        power_db = 10 * np.log10([share, 2 - share, 1])
        options = {"path_loss_exponent": 3, "link_fading": {link: FIXED}, "power_db": power_db}
        return rf.Network.from_positions([0, place, 1], **options)

    grid = np.arange(0.025, 1, 0.05)
    for function, snr_db, networks in [
        (rf.place_relays, -1, [line("S-D", place=place) for place in grid]),
        (rf.allocate_power, 10, [line("R1-D", share=2 * share) for share in grid]),
    ]:
        point = {"rate": 1, "snr_db": snr_db, "protocol": "gls"}
        design = function(networks[10], seed=1, **point)
        best = min(rf.exact_outage(network, **point) for network in networks)
        assert rf.exact_outage(design.network, **point) < 1.05 * best


def test_a_checkpoint_tells_it_from_fading(tmp_path):
    options = {"rate": 1, "snr_db": 10, "seed": 1, "checkpoint": tmp_path / "study.json"}
    network = rf.Network.uniform(3, link_fading={"S-R1": FIXED})
    assert rf.outage(network, **options) == rf.outage(network, **options)
    with pytest.raises(ValueError, match=r"other settings \(channel"):
        rf.outage(rf.Network.uniform(3), **options)


@pytest.mark.parametrize("name", ["no-fading", "NoFading()", "nofading*no_fading"])
def test_the_command_line_names_it(name, capsys):
    line = "snr --nodes 2 --rate 2 --probability 1e-3 --protocols direct --seed 1 --fading"
    assert main([*line.split(), name]) == 0
    assert ",4.77" in capsys.readouterr().out


def test_a_sensitivity_at_a_jump_does_not_converge():
    means = [[0, 1, 1e-3], [1, 0, 1], [1e-3, 1, 0]]
    network = rf.Network(means, link_fading={"S-D": rf.NoFading()})
    with pytest.warns(rf.ConvergenceWarning, match="jumps at this SNR"):
        found = rf.sensitivity(
            network, snr_db=29.999, rate=1, protocol="gls", tolerance=0.3, seed=1
        )
    assert not found.converged
