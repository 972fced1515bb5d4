"""Error probabilities of bits, symbols and blocks, against simulation and quadrature."""

import numpy as np
import pytest
from scipy import integrate, special, stats

import relayflow as rf

POINTS = {"bpsk": 2, "qpsk": 4, "8psk": 8, "16psk": 16, "16qam": 16, "64qam": 64, "256qam": 256}
FUNCTIONS = [
    lambda snr: rf.bit_error(snr, "16psk"),
    lambda snr: rf.symbol_error(snr, "256qam"),
    lambda snr: rf.block_error(snr, rate=2, blocklength=100),
    lambda snr: rf.block_error(snr, rate=np.full(np.shape(snr), 2), blocklength=100),
]
each_modulation = pytest.mark.parametrize("name", POINTS)
each_function = pytest.mark.parametrize("function", FUNCTIONS)
pytestmark = pytest.mark.filterwarnings("error")


def gray_bits(count):
    places = np.arange(count)
    return (places ^ places >> 1)[:, None] >> np.arange(int(np.log2(count))) & 1


def constellation(name):
    """Points of unit mean power, and their bits."""
    count = POINTS[name]
    if name.endswith("psk"):
        return np.exp(2j * np.pi * np.arange(count) / count), gray_bits(count)
    side = int(count**0.5)
    across, up = np.divmod(np.arange(count), side)
    points = (2 * across + 1 - side) + 1j * (2 * up + 1 - side)
    bits = np.hstack([gray_bits(side)[across], gray_bits(side)[up]])
    return points / np.mean(abs(points) ** 2) ** 0.5, bits


def nearest_squared(name):
    """The squared distance from a point to its nearest decision boundary."""
    points = constellation(name)[0]
    return np.min(abs(points[1:] - points[0])) ** 2 / 4


def craig(exponent, end):
    """The integral of ``exp(-exponent / sin(t) ** 2) / pi`` from 0 to `end`."""
    peak = exponent / np.sin(min(end, np.pi / 2)) ** 2
    marks = [mark for mark in (exponent**0.5, np.pi / 2) if mark < end]
    scaled = integrate.quad(
        lambda t: np.exp(peak - exponent / np.sin(t) ** 2),
        0,
        end,
        points=marks or None,
        epsabs=0,
        epsrel=2e-13,
        limit=200,
    )[0]
    return scaled * np.exp(-peak) / np.pi


def by_regions(name, snr):
    """The errors of a bit and of a symbol, from the probability of each decision region."""
    count = POINTS[name]
    if name.endswith("psk"):
        angles = np.pi * np.arange(1, count, 2) / count
        beyond = np.array([craig(snr * np.sin(angle) ** 2, np.pi - angle) for angle in angles])
        bits, wedges = gray_bits(count), beyond - np.append(beyond[1:], 0)
        wrong = [np.mean(bits != np.roll(bits, k + 1, axis=0)) for k in range(count // 2)]
        return wedges @ wrong, beyond[0]
    side, exponent = int(count**0.5), snr * nearest_squared(name)
    sent, decided = np.indices((side, side))
    steps, bits = abs(sent - decided), gray_bits(side)
    near, far = (stats.norm.sf((2 * steps + edge) * (2 * exponent) ** 0.5) for edge in (-1, 1))
    regions = near - far * ((decided > 0) & (decided < side - 1))
    share = 1 - 1 / side
    symbol = 4 * share * (craig(exponent, np.pi / 2) - share * craig(exponent, np.pi / 4))
    return np.sum(regions * np.mean(bits[sent] != bits[decided], axis=2)) / side, symbol


@each_modulation
@pytest.mark.parametrize("exponent", [0.02, 1.5])
def test_a_simulated_receiver_errs_as_often(name, exponent):
    (points, bits), rng, draws = constellation(name), np.random.default_rng(0), 60_000
    snr, sent = exponent / nearest_squared(name), rng.integers(len(points), size=draws)
    heard = points[sent] + rng.normal(size=(draws, 2)) @ [1, 1j] / (2 * snr) ** 0.5
    parts = np.array_split(heard, 100)
    decided = np.concatenate([abs(part[:, None] - points).argmin(axis=1) for part in parts])
    wrong = bits[sent] != bits[decided]
    for function, seen in [(rf.bit_error, wrong.mean(axis=1)), (rf.symbol_error, sent != decided)]:
        assert abs(function(snr, name) - seen.mean()) < 4.5 * seen.std() / draws**0.5


@each_modulation
def test_quadrature_agrees_down_to_1e_300(name):
    snrs = np.geomspace(1e-4, 688, 150) / nearest_squared(name)
    bit, symbol = np.array([by_regions(name, snr) for snr in snrs]).T
    assert bit[-1] < 1e-300
    np.testing.assert_allclose(rf.bit_error(snrs, name), bit, rtol=1e-12)
    np.testing.assert_allclose(rf.symbol_error(snrs, name), symbol, rtol=1e-12)


@each_modulation
def test_errors_fall_from_a_guess_to_zero(name):
    snrs = np.geomspace(1e-12, 1e6, 50_000)
    for function, guess in [(rf.bit_error, 0.5), (rf.symbol_error, 1 - 1 / POINTS[name])]:
        ends = function([0, -0.0, 5e-324, 1e-100, 1e100, 1.7e308, np.inf], name)
        np.testing.assert_allclose(ends, [guess] * 4 + [0] * 3, rtol=1e-15)
        assert np.all(np.diff(function(snrs, name)) <= 0)


def test_a_block_follows_the_normal_approximation():
    snr = np.geomspace(1e-9, 1e9, 3000)[:, None, None]
    rate, length = np.array([[1e-6], [0.1], [2], [9]]), [1, 37.5, 1000]
    dispersion = -np.expm1(-2 * np.log1p(snr))
    expected = special.ndtr((rate * np.log(2) - np.log1p(snr)) * np.sqrt(length / dispersion))
    found = rf.block_error(snr, rate=rate, blocklength=length)
    np.testing.assert_allclose(found, expected, rtol=1e-11, atol=1e-304)
    assert found.min() == 0
    assert found.max() == 1
    np.testing.assert_array_equal(
        found[:, 2, 2], rf.block_error(snr[:, 0, 0], rate=2, blocklength=1000)
    )


def test_a_block_at_the_ends():
    snrs = [0, -0.0, 5e-324, 1e-100, 1e100, 1.7e308, np.inf]
    for rate in (1e-30, 1, 300):
        assert rf.block_error(snrs, rate=rate, blocklength=100).tolist() == [1] * 4 + [0] * 3
    assert rf.block_error(snrs, rate=2000, blocklength=100).tolist() == [1] * 6 + [0]
    assert rf.block_error(3, rate=2, blocklength=100) == pytest.approx(0.5, rel=1e-13)


@each_function
def test_any_array_of_real_numbers_serves(function):
    snrs = np.arange(24.0).reshape(2, 3, 4)
    expected = np.array([function(snr) for snr in range(24)]).reshape(snrs.shape)
    packed = np.zeros(snrs.shape, [("flag", "u1"), ("snr", "f8")])
    packed["snr"] = snrs
    kinds = [snrs.astype(kind) for kind in (np.float32, np.uint8, int, ">f8")]
    for same in [snrs, snrs.tolist(), np.asfortranarray(snrs), packed["snr"], *kinds]:
        np.testing.assert_array_equal(function(same), expected)
    np.testing.assert_array_equal(function(snrs.T[::-2]), expected.T[::-2])
    np.testing.assert_array_equal(function(snrs.astype(int).T), expected.T)
    np.testing.assert_array_equal(snrs.ravel(), np.arange(24))
    assert type(function(3)) is type(function(np.array(3.0))) is np.float64
    assert function(np.empty((0, 3))).shape == (0, 3)


@each_function
@pytest.mark.parametrize(
    ("snr", "message"),
    [
        (np.array([[1.0, -3.0]]), r"snr\[0, 1\] is -3; .* in dB"),
        (-np.inf, "snr is -inf"),
        ([1, np.nan], r"snr\[1\] is NaN; give a linear"),
        (np.array([1j]), "snr is complex; give a power"),
        (np.ma.masked_equal([1.0, 2.0], 2), "snr has masked"),
    ],
)
def test_a_bad_snr_is_named(function, snr, message):
    with pytest.raises(ValueError, match=message):
        function(snr)


def test_other_bad_arguments_are_named():
    with pytest.raises(ValueError, match=r"modulation is '32qam'.*choose from bpsk, qpsk"):
        rf.bit_error(1, "32qam")
    with pytest.raises(TypeError, match="modulation is 16; give one name"):
        rf.symbol_error(1, 16)
    with pytest.raises(TypeError, match="snr must hold numbers"):
        rf.bit_error("bpsk", "bpsk")
    for bad in (0, -1, np.nan, np.inf, [1, 0]):
        with pytest.raises(ValueError, match=r"rate.* is .*positive"):
            rf.block_error(1, rate=bad, blocklength=100)
        with pytest.raises(ValueError, match=r"blocklength.* is .*positive"):
            rf.block_error(1, rate=1, blocklength=bad)
    with pytest.raises(ValueError, match="do not broadcast"):
        rf.block_error([1, 2], rate=[1, 2, 3], blocklength=100)
