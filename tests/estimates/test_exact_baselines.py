"""The quadratures of the relaying protocols, against other orders of integration and counts."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special
from support import reference
from truths import networks
from truths.counting import assert_counted
from truths.laws import Law, all_of, gamma_sum, sum_below
from truths.sketch import fading_of, log_uniform

import relayflow as rf

PROMISED = 1e-5
BEST_RELAY = ["gls", "dynamic_df", "compress_forward", "amplify_forward", "selection_cooperation"]
HALVES = ["amplify_forward", "selection_cooperation", "max_min", "harmonic_mean", "space_time"]
RELAYING = sorted({*BEST_RELAY, *HALVES})


class Star:
    """The direct link, and then each relay's two hops, as pairs of a parameter and a mean."""

    def __init__(self, family, *links):
        self.family, self.links, last = family, links, (len(links) + 1) // 2
        ends = [(0, last)] + [hop for b in range(1, last) for hop in ((0, b), (b, last))]
        parameters, means = np.ones((last + 1, last + 1)), np.zeros((last + 1, last + 1))
        for link, values in zip(ends, links, strict=True):
            parameters[link], means[link] = values
        self.network = rf.Network(means, fading=fading_of(family, parameters))

    def exact(self, protocol, snr_db, rate):
        return rf.exact_outage(self.network, snr_db=snr_db, rate=rate, protocol=protocol)

    def near(self, target, protocol, rate, snr_db):
        """The exact outage near `target`, and the laws of the direct link and the relays there."""
        found = self.exact(protocol, snr_db, rate)
        assert abs(np.log(found / target)) < 2
        direct, *hops = (Law(self.family, p, mean * 10 ** (snr_db / 10)) for p, mean in self.links)
        relays = list(zip(hops[::2], hops[1::2], strict=True))
        return found, direct, relays


STARS = {
    "Rayleigh": Star("Rayleigh", (1, 1), (1, 2), (1, 0.5), (1, 0.3), (1, 4)),
    "Rician": Star("Rician", (2, 0.5), (12, 3), (0.5, 9), (5, 20), (30, 0.7)),
    "Nakagami": Star("Nakagami", (0.5, 1), (0.7, 30), (3, 0.5), (2, 0.3), (0.5, 4)),
    "wide": Star("LogNormal", (12, 0.3), (12, 24), (2, 5), (2, 0.7), (8, 600)),
    "narrow": Star("LogNormal", (1, 1), (0.6, 6), (1.2, 2), (0.8, 3), (0.5, 4)),
}


@pytest.fixture
def snr_db(request):
    """Where the test's outage is near its target. Finding that takes longer than the test."""
    return {case["test"]: case["snr_db"] for case in reference("star_snrs")}[request.node.name]


def gauss_rule(breaks):
    nodes, weights = np.polynomial.legendre.leggauss(8)
    half = np.diff(breaks)[:, None] / 2
    return (breaks[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()


def least_first_hop(protocol, rate, direct, forwarded):
    """By bisection over the public rate."""
    gains = np.zeros((*forwarded.shape, 3, 3))
    gains[..., 0, 2], gains[..., 1, 2] = direct, forwarded
    middle = np.zeros(forwarded.shape)
    for step in 40 / 2.0 ** np.arange(32):
        gains[..., 0, 1] = np.exp(middle)
        middle += np.where(rf.rate(gains, snr_db=0, protocol=protocol) < rate, step, -step)
    return np.exp(middle)


def in_the_other_order(protocol, rate, direct, relays):
    """Integrates over the second hops, where the product integrates over the first."""
    threshold = (4 if protocol in HALVES else 2) ** rate - 1
    logits, weights = gauss_rule(np.r_[-60:-12:4, -12:-4:1, -4:4:0.5, 4:12:2, 12:25:4])
    snrs, shortfalls = threshold * special.expit(logits), threshold * special.expit(-logits)
    all_fail = weights * direct.density(snrs) * snrs * shortfalls / threshold
    logs, weights = gauss_rule(np.r_[-24:-8:2, -8:-2:0.25, -2:4:0.5, 4:34:1])
    excess = shortfalls[:, None] * np.exp(logs)
    forwarded = shortfalls[:, None] + excess
    heard = least_first_hop(protocol, rate, snrs[:, None], forwarded)
    for first, second in relays:
        short = (first.below(heard) * second.density(forwarded) * excess) @ weights
        all_fail *= second.below(shortfalls) + short
    return all_fail.sum()


@pytest.mark.parametrize("protocol", BEST_RELAY)
@pytest.mark.parametrize(
    ("name", "rate"), [("Rayleigh", 6), ("Nakagami", 0.1), ("wide", 2), ("narrow", 1)]
)
def test_the_best_relay_in_the_other_order(name, rate, protocol, snr_db):
    found, direct, relays = STARS[name].near(1e-15, protocol, rate, snr_db)
    assert_allclose(found, in_the_other_order(protocol, rate, direct, relays), rtol=PROMISED)


@pytest.mark.parametrize("seed", range(3))
def test_gls_on_random_log_normal_stars(seed, snr_db):
    rng = np.random.default_rng(seed)
    links = zip(rng.uniform(2, 12, 7), log_uniform(rng, 0.2, 1000, 7), strict=True)
    found, direct, relays = Star("LogNormal", *links).near(1e-10, "gls", 1, snr_db)
    assert_allclose(found, in_the_other_order("gls", 1, direct, relays), rtol=PROMISED)


@pytest.mark.parametrize(("rate", "target"), [(0.1, 1e-4), (1, 1e-40), (6, 1e-15)])
@pytest.mark.parametrize("shapes", [(0.5, 0.8, 3, 1), (150, 40, 900, 300)])
def test_space_time_as_a_sum_over_decoding_sets(shapes, rate, target, snr_db):
    hops = [hop for m in shapes for hop in ((shapes[1], 3 * m**0.5), (m, m / shapes[0]))]
    found, direct, relays = Star("Nakagami", (2, 0.4), *hops).near(
        target, "space_time", rate, snr_db
    )
    threshold, expected = 4**rate - 1, 0
    for decodes in itertools.product((0, 1), repeat=len(relays)):
        senders = [second for _, second in itertools.compress(relays, decodes)]
        states = [(first.below(threshold), first.above(threshold)) for first, _ in relays]
        expected += all_of(state[d] for state, d in zip(states, decodes, strict=True)) * (
            short_with(direct, gamma_sum(senders).below if senders else np.ones_like, threshold)
        )
    assert_allclose(found, expected, rtol=PROMISED)


def short_with(direct, sum_is_below, threshold):
    return direct.expect(lambda snr: sum_is_below((threshold - snr) / (1 + snr)), high=threshold)


@pytest.mark.parametrize("name", ["Rician", "wide", "narrow"])
def test_space_time_with_two_relays_of_any_law(name, snr_db):
    found, direct, ((first, second), (third, fourth)) = STARS[name].near(
        1e-15, "space_time", 1, snr_db
    )

    def sum_is_below(snrs):
        both = np.array([sum_below(fourth, second, snr) for snr in snrs])
        alone = third.below(3) * second.below(snrs) + third.above(3) * both
        unheard = third.below(3) + third.above(3) * fourth.below(snrs)
        return first.below(3) * unheard + first.above(3) * alone

    assert_allclose(found, short_with(direct, sum_is_below, 3), rtol=PROMISED)


@pytest.mark.parametrize("name", ["Nakagami", "wide", "narrow"])
def test_harmonic_mean_as_an_integral_over_the_score(name, snr_db):
    """With `u = ln(g_sb / g_bd)`, the hops are `score (1 + e^u)` and `score (1 + e^-u)`."""
    found, direct, relays = STARS[name].near(1e-15, "harmonic_mean", 1, snr_db)
    logits, weights = gauss_rule(np.r_[-44:-6:2, -6:-2:0.5, -2:2:0.125, 2:21:1])
    scores = 3 * special.expit(logits)[:, None]
    weights = weights * scores[:, 0] * special.expit(-logits)
    steps, step_weights = gauss_rule(
        np.r_[0:0.01:0.002, 0.01:0.1:0.005, 0.1:0.4:0.01, 0.4:1.01:0.1]
    )
    edge = np.log(3 / scores - 1)

    def over(low, high):
        u = low + (high - low) * steps
        return scores * (1 + np.exp(u)), scores * (1 + np.exp(-u)), (high - low) * step_weights

    def fails(first, second):
        # The first hop is below 3 up to `edge`, and the second from `-edge` on.
        x, y, w = over(edge, edge - 70)
        unheard = first.density(x) * second.density(y) * x * y * -w * direct.below(3)
        x, y, w = over(np.abs(edge), np.abs(edge) + 70)
        short = first.density(x) * second.density(y) * x * y * w * direct.below(3 - y)
        return (unheard + short).sum(axis=1) / scores[:, 0]

    def scores_less(first, second):
        def with_weaker(one, other):
            x, y, w = over(0 * edge, 0 * edge - 70)
            between = one.density(x) * (x - scores) * other.between(2 * scores, y) * -w
            return (one.below(scores) * other.above(2 * scores))[:, 0] + between.sum(axis=1)

        both = (first.below(2 * scores) * second.below(2 * scores))[:, 0]
        return both + with_weaker(first, second) + with_weaker(second, first)

    expected = sum(fails(*one) * scores_less(*other) for one, other in (relays, relays[::-1]))
    assert_allclose(found, expected @ weights, rtol=PROMISED)


@pytest.mark.parametrize("protocol", RELAYING)
@pytest.mark.parametrize("direct", [0.05, 0.3, 0.7])
def test_steady_hops_leave_a_step_in_the_direct_link(protocol, direct):
    """The rate is that of the means at `direct`, so the outage is the chance of a weaker link."""
    gains = np.array([[0, 9, direct], [0, 0, 2], [0, 0, 0]])
    rate = float(rf.rate(gains, snr_db=0, protocol=protocol))
    star = Star("LogNormal", (8, 1), (0.01, 9), (0.01, 2))
    # The hops' own spread of 0.2% moves the answer by its square, times the curvature.
    assert_allclose(star.exact(protocol, 0, rate), Law("LogNormal", 8, 1).below(direct), rtol=2e-3)


@pytest.mark.parametrize("protocol", ["selection_cooperation", "max_min", "harmonic_mean"])
def test_a_narrow_hop_is_seen_wherever_its_step_falls(protocol):
    for forwarded in np.r_[0.003, 0.03, np.linspace(0.1, 2.9, 15)]:
        direct, first, second = links = (1, 1), (1000, 90), (1000, forwarded)
        expected = sum_below(Law("Nakagami", *second), Law("Nakagami", *direct), 3)
        assert Law("Nakagami", *first).below(3) == 0
        assert_allclose(Star("Nakagami", *links).exact(protocol, 0, 1), expected, rtol=PROMISED)


@pytest.mark.parametrize("protocol", RELAYING)
def test_absent_links(protocol):
    whole, direct_fails = STARS["Rayleigh"], -np.expm1(-(3 if protocol in HALVES else 1) / 100)
    broken = [(1, 0), (1, 5), (1, 5), (1, 0)]
    found = Star("Rayleigh", *whole.links, *broken).exact(protocol, 20, 1)
    assert_allclose(found, whole.exact(protocol, 20, 1), rtol=PROMISED)
    for links in ([], broken):
        found = Star("Rayleigh", (1, 1), *links).exact(protocol, 20, 1)
        assert_allclose(found, direct_fails, rtol=PROMISED)
        assert_allclose(Star("Rayleigh", (1, 0), *links).exact(protocol, 20, 1), 1, rtol=PROMISED)


def test_amplify_forward_without_a_direct_link():
    hops = [(2, 0.5), (0.3, 4), (9, 9)]
    first, second = 1000 * np.transpose(hops)
    root = 2 * np.sqrt(12 / (first * second))
    expected = np.prod(1 - root * special.k1(root) * np.exp(-3 / first - 3 / second))
    star = Star("Rayleigh", (1, 0), *((1, mean) for mean in np.ravel(hops)))
    assert_allclose(star.exact("amplify_forward", 30, 1), expected, rtol=PROMISED)


@pytest.mark.parametrize("index", range(24))
def test_random_networks_against_counts(index):
    assert_counted(networks.case(index, seed=1, target=0.2), 30_000, seed=index)
