"""Sensitivities against differences of exact outages, and against closed forms."""

import numpy as np
import pytest
from scipy import stats
from support import CASE_B
from truths import decisions

import relayflow as rf

UNEVEN = np.array([[0, 3, 0.6, 1], [2, 0, 1, 0.9], [1, 4, 0, 5], [1, 1, 1, 0]])
BINS = np.array([0, 0.2, 0.7, 1.0, 1.6, 4.0])
HISTOGRAM = rf.Distribution(stats.rv_histogram(([3, 2, 6, 0, 1], BINS), density=False).freeze())
BOUNDED = rf.Distribution(stats.beta(1.5, 1))


def by_differences(network, outage):
    """For protocols that read no link backwards."""
    truth = np.zeros((network.nodes,) * 2)
    for link in map(tuple, np.argwhere(np.triu(network.mean_gains))):
        truth[link] = decisions.by_differences(network, outage, link)
    return truth + network.reciprocal * truth.T


def exact(network, **point):
    return by_differences(network, lambda moved: rf.exact_outage(moved, **point))


def assert_near(found, truth):
    """Within two half-widths, about four standard errors."""
    assert found.converged
    assert np.all(np.abs(found.value - truth) <= found.upper - found.lower + 1e-9), (
        found.value,
        truth,
    )


def test_the_papers_case_b_has_the_sensitivities_of_its_quadrature():
    found = rf.sensitivity(CASE_B, snr_db=25, rate=1, protocol="gls", seed=1, tolerance=0.01)
    pairs = np.triu_indices(4, 1)
    assert found.value[pairs] == pytest.approx([0.235, 0.855, 0.999, 0, 0.803, 0.170], abs=0.02)
    assert np.array_equal(found.value, found.value.T)
    assert found.diversity == pytest.approx(found.value[pairs].sum())
    assert np.max(found.upper - found.lower) <= 0.02
    assert repr(found).startswith("Sensitivity(S-D: 1.00, S-R2: 0.8")


@pytest.mark.parametrize(
    ("network", "protocol", "snr_db", "rate", "tolerance"),
    [
        (CASE_B, "gls", 25, 1, 0.03),
        (rf.Network(UNEVEN, fading=rf.Nakagami(2), power_db=[2, 0, -3, 0]), "max_min", 30, 2, 0.05),
        (rf.Network(UNEVEN[1:, 1:], fading=BOUNDED), "fo", 12, 2, 0.15),
    ],
    ids=["rayleigh", "nakagami", "bounded"],
)
def test_intervals_hold_the_truth_for_nine_seeds_in_ten(network, protocol, snr_db, rate, tolerance):
    point = {"snr_db": snr_db, "rate": rate, "protocol": protocol}
    truth = exact(network, **point)
    total = (np.triu(truth) if network.reciprocal else truth).sum()
    runs = [
        rf.sensitivity(network, **point, seed=seed, tolerance=tolerance, threads=1)
        for seed in range(100)
    ]
    held = np.mean([(run.lower <= truth) & (truth <= run.upper) for run in runs], axis=0)
    assert held.min() >= 0.9
    assert (
        np.mean([run.diversity_interval[0] <= total <= run.diversity_interval[1] for run in runs])
        >= 0.9
    )


@pytest.mark.parametrize(
    ("fading", "snr_db"),
    [
        (rf.Rayleigh(), -3),
        (rf.Rayleigh(), 42),
        (rf.Rician(8), 16),
        (rf.Nakagami(0.5), 60),
        (rf.LogNormal(3), 12),
        (rf.ShadowedRician(5, 2), 25),
        (rf.Rayleigh() * rf.LogNormal(6), 35),
        (rf.Distribution(stats.weibull_min(1.7)), 20),
        (rf.Distribution(stats.uniform(0.3, 1)), 1),
        (HISTOGRAM, 6),
    ],
    ids=lambda value: type(value).__name__,
)
def test_every_law_gives_the_slopes_of_the_exact_outage(fading, snr_db):
    network = rf.Network(UNEVEN[1:, 1:], fading=fading, link_fading={(1, 2): rf.Nakagami(1.5)})
    point = {"snr_db": snr_db, "rate": 1, "protocol": "gls"}
    assert_near(rf.sensitivity(network, **point, seed=1), exact(network, **point))


@pytest.mark.parametrize("protocol", ["fo", "flow_bound", "cutset"])
def test_the_diversity_is_the_slope_of_the_curve(protocol):
    point = {"rate": 2, "seed": 1}
    found = rf.sensitivity(CASE_B, snr_db=14, protocol=protocol, **point)
    (curve,) = rf.outage(
        CASE_B, snr_db=[12, 16], protocols=protocol, rel_error=0.04, **point
    ).values()
    slope = np.log10(curve.probability[0] / curve.probability[1]) / 0.4
    assert found.diversity == pytest.approx(slope, abs=0.15)
    assert np.all(found.upper >= 0)


def test_an_interferer_has_a_negative_sensitivity():
    def jammed(g):
        return np.log2(1 + g[:, 0, 2] / (1 + g[:, 1, 2]))

    def outage(network):
        signal, jammer = 1000 * network.mean_gains[:2, 2]
        return 1 - np.exp(-1 / signal) / (1 + jammer / signal)

    network = rf.Network([[0, 1, 1], [1, 0, 0.003], [1, 0.003, 0]])
    found = rf.sensitivity(network, snr_db=30, rate=1, protocol=jammed, seed=1)
    assert_near(found, by_differences(network, outage))
    assert found.upper[1, 2] < -0.5


def test_a_model_keeps_its_own_variables():
    def shadowed(g, loss):
        return np.log2(1 + g[:, 0, 1] * loss)

    model = rf.Model(rf.Network.uniform(2), variables={"loss": rf.Nakagami(0.5)})
    point = {"snr_db": 60, "rate": 1}
    product = rf.Network.uniform(2, fading=rf.Rayleigh() * rf.Nakagami(0.5))
    assert_near(rf.sensitivity(model, protocol=shadowed, seed=1, **point), exact(product, **point))


def test_a_thin_set_has_the_slopes_of_its_formula():
    def apart(g):
        return np.abs(g[:, 0, 1] - g[:, 1, 2]) * 1e5

    network = rf.Network([[0, 3, 0], [0, 0, 1], [0, 0, 0]])
    found = rf.sensitivity(network, snr_db=0, rate=1, protocol=apart, seed=1, tolerance=0.4)
    assert_near(found, [[0, 0.75, 0], [0, 0, 0.25], [0, 0, 0]])


def test_a_seed_fixes_the_result_on_any_threads():
    network = rf.Network(UNEVEN, link_fading={(0, 1): BOUNDED})
    one, three = (
        rf.sensitivity(network, snr_db=15, rate=1, seed=5, tolerance=0.2, threads=n) for n in (1, 3)
    )
    assert np.array_equal([one.value, one.upper], [three.value, three.upper])


@pytest.mark.parametrize(
    ("network", "error", "message"),
    [
        (rf.Network([[0, 1, 0], [0, 0, 0], [0, 1, 0]]), ValueError, "outage is 1"),
        (
            rf.Network.uniform(3, fading=rf.Distribution(stats.uniform(1, 1))),
            ValueError,
            "outage is 0",
        ),
        (np.ones((5, 3, 3)), TypeError, "network is a ndarray"),
        (
            rf.Model(lambda h: h, variables={"h": (rf.Rayleigh(), (3, 3))}),
            TypeError,
            "gains function",
        ),
    ],
    ids=["one", "zero", "draws", "function"],
)
def test_an_outage_without_slopes_is_an_error(network, error, message):
    with pytest.raises(error, match=message):
        rf.sensitivity(network, snr_db=20, rate=1, seed=1)


def test_the_map_draws_links_by_their_share():
    found = rf.sensitivity(CASE_B, snr_db=25, rate=1, protocol="gls", seed=1)
    widths = sorted(patch.get_linewidth() for patch in found.plot().patches)
    values = np.sort(found.value[np.triu(found.value) > 0])
    assert np.corrcoef(widths, values)[0, 1] == pytest.approx(1)
