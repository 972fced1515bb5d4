"""SciPy's discrete laws as the variables of a model."""

import pickle

import numpy as np
import pytest
from scipy import stats
from support import assert_estimates, only_curve

import relayflow as rf

LINK = rf.Network.uniform(2)


def listed(values, masses):
    return stats.rv_discrete(values=(values, masses))


def capacity(snr):
    return np.log2(1 + snr)


def fade(snr_db):
    """The probability that a Rayleigh link of unit mean gain cannot carry 1 bit/s/Hz."""
    return -np.expm1(-(10 ** (-snr_db / 10)))


def assert_outage(network, law, protocol, snr_db, truth):
    model = rf.Model(network, variables={"x": law})
    assert_estimates(only_curve(model, protocol, rate=1, snr_db=snr_db, seed=1), truth)


def drawn(law, size=50_000):
    """The values that a function gets, after a trip through pickle."""
    variables = pickle.loads(pickle.dumps(rf.Model(LINK, variables={"x": law})))._variables
    return variables.read(variables.sample(size, 1), ["x"])["x"]


INTEGER_LAWS = [
    stats.bernoulli(0.9),
    stats.bernoulli(1),
    stats.poisson(3, 2),
    stats.poisson(mu=1e5, loc=-7),
    stats.binom(10, 0.3),
    stats.geom(0.01),
    stats.randint(-2, 5),
    stats.skellam(2, 3),
    listed([1, 4, 5, 9], [0.5, 0.002, 0.001, 0.497]),
    listed([1, 2], [0.3, 0.7])(loc=2),
]
if hasattr(stats, "Binomial"):
    INTEGER_LAWS.append(stats.Binomial(n=10, p=0.3))


@pytest.mark.parametrize("law", INTEGER_LAWS)
def test_integers_arrive_as_integers_and_follow_the_law(law):
    values = drawn(law)
    assert values.dtype == np.int64
    distinct, counts = np.unique(values, return_counts=True)
    assert np.all(law.pmf(distinct) > 0)
    assert (
        np.abs(counts.cumsum() / len(values) - law.cdf(distinct)).max() < 2.2 / len(values) ** 0.5
    )


def test_other_values_arrive_as_they_are():
    assert set(drawn(listed([0.1, -1.25], [0.3, 0.7]))) == {0.1, -1.25}
    assert drawn(listed([1.0, 2.0], [0.3, 0.7])).dtype == np.float64
    np.testing.assert_array_equal(drawn(stats.poisson(3, loc=0.1)), drawn(stats.poisson(3)) + 0.1)


@pytest.mark.parametrize("snr_db", [90, 120])
@pytest.mark.parametrize(("chance", "blocked"), [(1e-9, 1), (1 - 1e-9, 0)])
def test_a_rare_blockage(chance, blocked, snr_db):
    def unless_blocked(g, x):
        return capacity(g[:, 0, 1]) * (x != blocked)

    assert_outage(LINK, stats.bernoulli(chance), unless_blocked, snr_db, 1e-9 + fade(snr_db))


@pytest.mark.parametrize("snr_db", [30, 70])
def test_four_blockages(snr_db):
    def best_open(g, x):
        return capacity(np.where(x, 0, g[:, 0, 1:5]).max(axis=1))

    truth = (1e-3 + 0.999 * fade(snr_db)) ** 4
    assert_outage(rf.Network.uniform(6), (stats.bernoulli(1e-3), 4), best_open, snr_db, truth)


def test_a_count_of_relays_that_is_seldom_zero():
    def best_present(g, x):
        return capacity((g[:, 0, 1:5] * (np.arange(4) < x[:, None])).max(axis=1))

    law, counts = stats.poisson(np.log(1e10)), np.arange(200)
    truth = law.pmf(counts) @ fade(40) ** np.minimum(counts, 4)
    assert_outage(rf.Network.uniform(6), law, best_present, 40, truth)


def test_a_count_of_interferers_in_its_upper_tail():
    law, steady = stats.poisson(3), rf.Network(22.5 * np.ones((2, 2)), fading=rf.NoFading())
    assert 1e-12 < law.sf(21) < 2e-12
    assert_outage(steady, law, lambda g, x: capacity(g[:, 0, 1] / (1 + x)), 0, law.sf(21))


def test_a_rare_state_between_likely_ones():
    def by_state(g, x):
        return capacity(g[:, 0, 1] * np.array([1, 0, 1])[x])

    law = listed([0, 1, 2], [0.5, 1e-10, 0.5 - 1e-10])
    assert_outage(LINK, law, by_state, 120, 1e-10 + fade(120))


def test_blockages_in_a_function_of_gains():
    variables = {"fading": (rf.Rayleigh(), (2, 2)), "up": (stats.bernoulli(1 - 1e-8), (2, 2))}
    model = rf.Model(lambda fading, up: fading * up, variables=variables)
    assert_estimates(only_curve(model, "direct", rate=1, snr_db=80, seed=1), 2e-8)


@pytest.mark.parametrize(
    ("first", "other"),
    [
        (stats.bernoulli(1e-9), stats.bernoulli(1.001e-9)),
        (listed([0, 1], [1e-12, 1 - 1e-12]), listed([0, 1], [1.001e-12, 1 - 1.001e-12])),
        (listed([0, 1, 2], [0.5, 0.5, 1e-20]), listed([0, 1, 3], [0.5, 0.5, 1e-20])),
        (listed([0, 1], [0.5, 0.5]), listed([0.0, 1.0], [0.5, 0.5])),
        (stats.poisson(3), stats.expon()),
        (stats.expon(), stats.poisson(3)),
    ],
)
def test_a_checkpoint_tells_laws_apart(first, other, tmp_path):
    def run(law):
        return only_curve(
            rf.Model(LINK, variables={"x": law}),
            lambda g, x: np.minimum(g[:, 0, 1] + 0 * x, 2),
            rate=1,
            snr_db=0,
            seed=1,
            checkpoint=tmp_path / "study.json",
        )

    curve = run(first)
    with pytest.raises(ValueError, match=r"other settings \(channel\)"):
        run(other)
    assert run(pickle.loads(pickle.dumps(first))) == curve


@pytest.mark.parametrize(
    ("law", "error", "message"),
    [
        (stats.poisson, TypeError, "give a SciPy law with its parameters"),
        (stats.poisson(-1), ValueError, "check its parameters"),
        (stats.bernoulli([0.1, 0.2]), ValueError, "its parameters are arrays"),
        (stats.bernoulli(0.1, loc=[1, 2]), ValueError, "its parameters are arrays"),
        (stats.randint(0, 10**9), ValueError, "draw a continuous law and round it"),
        (listed([0, 2**53 + 1], [0.5, 0.5]), ValueError, "integers beyond"),
    ],
)
def test_a_law_that_cannot_be_listed_is_refused(law, error, message):
    with pytest.raises(error, match=rf"variables\['x'\].*{message}"):
        rf.Model(LINK, variables={"x": law})


def test_a_tail_that_is_cut_short_is_named():
    with pytest.warns(rf.ConvergenceWarning, match=r"upper tail of geom.* 4e-10"):
        rf.Model(LINK, variables={"x": stats.geom(2e-5)})


def test_a_link_is_pointed_to_a_model():
    with pytest.raises(TypeError, match="can be a variable of a Model"):
        rf.Distribution(stats.bernoulli(0.9))
