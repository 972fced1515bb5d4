"""Laws without a closed form in the core, and laws by link."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats
from support import assert_estimates, only_curve

import relayflow as rf
from relayflow._channels.laws.base import build

PROMISED = 1e-5
DEPTHS = np.array([1e-15, 3e-12, 1e-8, 2e-5, 0.01, 0.3])


def below(law, gains):
    network = rf.Network.uniform(2, fading=law)
    return rf.exact_outage(network, snr_db=-10 * np.log10(gains), rate=1, protocol="direct")


def quantiles(law, odds):
    """The gains that the sampler gives at these odds."""
    return np.array(build(law._recipe((0, 1))).gains(odds))


def rice_amplitude(b):
    return stats.rice(b), "amplitude", stats.ncx2(2, b * b, scale=1 / (2 + b * b))


def unit_mean(frozen):
    return frozen, "power", frozen.dist(*frozen.args, scale=1 / frozen.mean())


class LogLaplace(type(stats.loglaplace)):
    """SciPy 1.10 takes its upper tail as 1 - cdf. By symmetry that is the lower tail at 1 / x."""

    def _sf(self, x, c):
        return self._cdf(1 / x, c)


SCIPY = {
    "gamma": unit_mean(stats.gamma(0.3)),
    "steady gamma": unit_mean(stats.gamma(5000)),
    "Fisher": unit_mean(stats.f(3, 5)),
    "Lomax": unit_mean(stats.lomax(1.2)),
    "power law": unit_mean(stats.powerlaw(1.7)),
    "triangle": unit_mean(stats.triang(0.3)),
    "Weibull": (stats.weibull_min(3, scale=7), "amplitude", unit_mean(stats.weibull_min(1.5))[2]),
    "Rice, whose sf is 1 - cdf": rice_amplitude(2),
    "normal in dB": (stats.norm(-70, 8), "db", unit_mean(stats.lognorm(0.8 * np.log(10)))[2]),
    "Laplace in dB": (stats.laplace(3, 2), "db", unit_mean(LogLaplace(a=0)(5 / np.log(10)))[2]),
}


@pytest.mark.parametrize(("frozen", "unit", "power"), SCIPY.values(), ids=SCIPY)
def test_a_scipy_law_holds_in_both_tails(frozen, unit, power):
    law = rf.Distribution(frozen, unit=unit)
    # SciPy 1.10 has Fisher's lowest quantiles to three digits only, but its cdf in full.
    low = power.ppf(DEPTHS)
    assert_allclose(below(law, low), power.cdf(low), rtol=PROMISED)
    shares = np.geomspace(1e-15, 0.5, 2000)
    assert_allclose(power.cdf(quantiles(law, shares / (1 - shares))), shares, rtol=PROMISED)
    high = quantiles(law, 1 / shares - 1)
    if np.isfinite(top := power.support()[1]):
        # Scaling to a unit mean moves the end of a bounded range in its last digits.
        (ours,) = quantiles(law, [1e34])
        assert ours == pytest.approx(top, rel=1e-11)
        high, shares = (high * top / ours)[shares > 1e-9], shares[shares > 1e-9]
    assert_allclose(power.sf(high), shares, rtol=PROMISED)
    gains = rf.Network.uniform(2, fading=law).sample(50_000, seed=1)[:, 0, 1]
    assert stats.kstest(gains, power.cdf).pvalue > 1e-4


def gamma_gamma(a, b):
    def density(x):
        y = a * b * x
        return (
            2
            * y ** ((a + b) / 2)
            * special.kv(a - b, 2 * np.sqrt(y))
            / x
            / special.gamma([a, b]).prod()
        )

    return density


def shadowed_rician(k, m):
    def density(x):
        y = (k + 1) * x
        # Kummer's transformation keeps the function in range.
        confluent = special.hyp1f1(1 - m, 1, -y * k / (k + m))
        return (k + 1) * (m / (k + m)) ** m * np.exp(-y * m / (k + m)) * confluent

    return density


def suzuki(sigma):
    nodes, weights = np.linspace(-14, 14, 1401), 0.02 * stats.norm.pdf(np.linspace(-14, 14, 1401))
    means = np.exp(sigma * nodes)
    return lambda x: weights @ (np.exp(-x / means) / means)


DENSITIES = {
    rf.Rayleigh() * rf.Rayleigh(): gamma_gamma(1, 1),
    rf.Nakagami(4.2) * rf.Nakagami(1.4): gamma_gamma(4.2, 1.4),
    rf.Distribution(stats.gamma(2)) * rf.Distribution(stats.gamma(9)): gamma_gamma(2, 9),
    rf.Rayleigh() * rf.LogNormal(8, centre="median"): suzuki(0.8 * np.log(10)),
    rf.LogNormal(3, centre="median") * rf.Rayleigh() * rf.LogNormal(4, centre="median"): suzuki(
        0.5 * np.log(10)
    ),
    **{
        rf.ShadowedRician(k, m): shadowed_rician(k, m)
        for k, m in [(0.01, 0.7), (4, 10), (300, 0.2), (50, 40)]
    },
}


@pytest.mark.parametrize(("law", "density"), DENSITIES.items(), ids=map(repr, DENSITIES))
def test_a_law_holds_against_the_integral_of_its_density(law, density):
    def mass(gain, span):
        ends = np.sort(np.log(gain) + np.array([0, span]))
        return integrate.quad(
            lambda y: density(np.exp(y)) * np.exp(y), *ends, epsabs=0, epsrel=1e-8, limit=200
        )[0]

    low, high = quantiles(law, DEPTHS / (1 - DEPTHS)), quantiles(law, 1 / DEPTHS - 1)
    assert_allclose([mass(gain, -50) for gain in low], DEPTHS, rtol=PROMISED)
    assert_allclose(
        [mass(gain, 4 if d < 1e-9 else 15) for gain, d in zip(high, DEPTHS, strict=True)],
        DEPTHS,
        rtol=PROMISED,
    )
    assert_allclose(below(law, low), DEPTHS, rtol=PROMISED)


@pytest.mark.parametrize(
    "frozen", [stats.gamma(0.3, loc=1), stats.pareto(1.05), stats.beta(2, 0.2)]
)
def test_a_law_holds_near_an_end_of_its_range(frozen):
    values = frozen.ppf([0.03, 0.98] if frozen.dist.name == "beta" else [3e-3, 0.3])
    found = below(rf.Distribution(frozen), values / frozen.mean())
    assert_allclose(found, frozen.cdf(values), rtol=PROMISED)


def test_a_product_of_bounded_laws():
    uniform, gains = rf.Distribution(stats.uniform()), np.array([1e-16, 1e-5, 1, 3.9])
    assert_allclose(
        below(uniform * uniform, gains), gains / 4 * (1 - np.log(gains / 4)), rtol=PROMISED
    )
    pareto, gains = rf.Distribution(stats.pareto(3)), np.array([1.0001, 1.1, 30])
    expected = special.gammainc(2, 3 * np.log(gains))
    assert_allclose(below(pareto * pareto, gains / 2.25), expected, rtol=PROMISED)


@pytest.mark.skipif(not hasattr(stats, "Mixture"), reason="needs SciPy 1.15")
def test_the_mean_rate_allows_for_a_rare_strong_mode():
    law = stats.Mixture([stats.Normal(), stats.Normal(mu=60)], weights=[1 - 1e-6, 1e-6])
    network = rf.Network.uniform(2, fading=rf.Distribution(law, unit="db"))
    with pytest.warns(rf.ConvergenceWarning, match="rare draws"):
        found = rf.ergodic_rate(network, snr_db=-60, protocol="direct", samples=10_000, seed=4)
    assert not found.converged


def test_a_law_with_jumps_and_a_gap():
    steps = stats.rv_histogram(([1, 0, 3, 2], [0, 1, 2, 3, 5]), density=False)
    gains = np.array([1e-14, 0.999, 1.5, 2.001, 3, 4.9])
    assert_allclose(
        below(rf.Distribution(steps), gains / steps.mean()), steps.cdf(gains), rtol=PROMISED
    )


def test_a_histogram_in_db_with_empty_bins():
    counts, edges = np.array([3, 0, 0, 50, 900, 0, 1]), np.array([-40, -30, -20, -9, -2, 3, 9, 12])
    steps = stats.rv_histogram((counts, edges), density=False)
    powers = np.diff(10 ** (edges / 10)) / np.diff(edges) * 10 / np.log(10)
    levels, mean = np.array([-39.9, -25, -5, 0, 11]), counts @ powers / counts.sum()
    found = below(rf.Distribution(steps, unit="db"), 10 ** (levels / 10) / mean)
    assert_allclose(found, steps.cdf(levels), rtol=PROMISED)


def test_a_tail_that_scipy_does_not_know_is_named():
    class ByItsCdf(stats.rv_continuous):
        def _cdf(self, x):
            return -np.expm1(-x * x)

    with pytest.warns(rf.ConvergenceWarning, match=r"upper tail of mine.*only to a probability of"):
        law = rf.Distribution(ByItsCdf(a=0, name="mine")(), unit="amplitude")
    assert_allclose(below(law, DEPTHS), -np.expm1(-DEPTHS), rtol=PROMISED)


def test_the_median_of_a_log_normal_law_may_be_its_centre():
    law = rf.LogNormal(8, centre="median")
    assert_allclose(below(law, [1, 1e-4]), stats.norm.cdf([0, -5]), rtol=1e-9)
    assert law != rf.LogNormal(8)


def test_each_link_follows_its_own_law():
    laws = {(0, 1): rf.Nakagami(4), "r1-D": rf.Distribution(stats.gamma(2))}
    both_ways, one_way = (
        rf.Network.uniform(3, link_fading=laws, reciprocal=r) for r in (None, False)
    )
    for network, shapes in [(both_ways, [4, 1, 4, 2, 1, 2]), (one_way, [4, 1, 1, 2, 1, 1])]:
        gains = pickle.loads(pickle.dumps(network)).sample(100_000, seed=2)[
            :, ~np.eye(3, dtype=bool)
        ]
        assert_allclose(1 / gains.var(axis=0), shapes, rtol=0.04)
    same = rf.Network.uniform(3, fading=rf.Nakagami([[1, 4, 1], [4, 1, 2], [1, 2, 1]]))
    point = {"snr_db": 35, "rate": 1}
    truth = rf.exact_outage(same, **point)
    assert rf.exact_outage(both_ways, **point) == pytest.approx(truth, rel=PROMISED, abs=0)
    assert_estimates(only_curve(both_ways, "gls", **point, seed=3), truth)
    assert rf.outage_rate(both_ways, snr_db=35, probability=truth, seed=3).value == pytest.approx(
        1, 0.015
    )
    assert both_ways != rf.Network.uniform(3)


def test_a_parameter_is_checked_only_where_there_is_a_link():
    means, shapes = np.diag([1.0, 1.0], 1), [[0, 2, np.nan], [0, 0, 3], [-1, 0, 0]]
    network = rf.Network(means, fading=rf.Nakagami(shapes))
    assert network == rf.Network(means, fading=rf.Nakagami(shapes))
    with pytest.raises(ValueError, match=r"m\[0, 2\] is NaN"):
        rf.Network(means + np.diag([1.0], 2), fading=rf.Nakagami(shapes))


def test_positions_may_lie_on_a_line():
    flat = rf.Network.from_positions([0, 1, 4], path_loss_exponent=2)
    assert flat == rf.Network.from_positions([[0, 0], [1, 0], [4, 0]], path_loss_exponent=2)


def three(**options):
    return rf.Network.uniform(3, **options)


REFUSALS = {
    r"pareto\(1\).*no finite mean": lambda: rf.Distribution(stats.pareto(1)),
    r"lomax\(1.5\).*no finite mean": lambda: rf.Distribution(stats.lomax(1.5), unit="amplitude"),
    r"t\(30\).*no finite mean": lambda: rf.Distribution(stats.t(30), unit="db"),
    r"norm\(9, 1\).*negative values.*unit='db'": lambda: rf.Distribution(stats.norm(9, 1)),
    r"poisson\(3\); give a continuous": lambda: rf.Distribution(stats.poisson(3)),
    "gamma; give a continuous SciPy law with its parameters": lambda: rf.Distribution(stats.gamma),
    r"gamma\(-1\).*check its parameters": lambda: rf.Distribution(stats.gamma(-1)),
    "parameters are arrays": lambda: rf.Distribution(stats.gamma([1, 2])),
    "unit is 'dB'": lambda: rf.Distribution(stats.norm(), unit="dB"),
    "centre is 'mode'": lambda: rf.LogNormal(3, centre="mode"),
    "m is 0": lambda: rf.ShadowedRician(1, 0),
    "wrap a SciPy law": lambda: three(fading=stats.expon()),
    r"fading is ComplexNormal": lambda: three(fading=rf.ComplexNormal()),
    "'R2-D', which is no link": lambda: three(link_fading={"R2-D": rf.Rician(1)}),
    r"\(1, 1\), which is no link": lambda: three(link_fading={(1, 1): rf.Rician(1)}),
    "two laws": lambda: three(link_fading={(0, 1): rf.Rician(1), "R1-S": rf.Rician(2)}),
    "link is absent": lambda: rf.Network([[0, 1], [0, 0]], link_fading={"D-S": rf.Rician(1)}),
}


@pytest.mark.parametrize(("message", "call"), REFUSALS.items(), ids=REFUSALS)
def test_a_bad_law_is_refused_by_name(message, call):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_a_measured_histogram_with_empty_bins_is_a_law():
    counted = np.histogram(np.random.default_rng(0).exponential(size=3000), bins=60)
    frozen = stats.rv_histogram(counted, density=False).freeze()
    network = rf.Network.uniform(2, fading=rf.Distribution(frozen))
    found = rf.exact_outage(network, snr_db=[-8, 0, 20], rate=1)
    assert found == pytest.approx(
        frozen.cdf(frozen.mean() * 10 ** np.array([0.8, 0, -2])), rel=1e-5
    )
