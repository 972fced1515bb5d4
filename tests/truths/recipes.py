"""The recipes of the manual, each with its true outage at R = 1 and a linear SNR."""

import re
import zlib
from functools import cache
from pathlib import Path

import numpy as np
from scipy import integrate, special

import relayflow as rf

from .case import DEPTHS, Case, snr_db_for
from .laws import Law, any_of, sum_below

PAGE = Path(__file__).parents[2] / "docs" / "recipes.md"
UNIT = Law("Rayleigh", 1, 1)


def below(x):
    return -np.expm1(-x)


def outdated(snr):
    """The chosen relay's present gain is a signed mixture of exponentials."""
    k = np.arange(3)
    means = (1 + k * (1 - 0.9**2)) / (k + 1)
    shares = 3 * special.comb(2, k) * (-1.0) ** k / (k + 1)
    return any_of([below(3 / snr), shares @ below(3 / snr / means)])


def full_duplex(snr, leak=5e-10, k=10):
    return below(2 / snr + np.log1p(leak / (1 + k)) + k * leak / (1 + k + leak))


def harvesting(snr):
    least = 3 / (0.4 * snr)
    return below(least) + UNIT.expect(lambda x: below(3 / (0.48 * snr * x)), low=least)


def antennas(snr):
    network = rf.Network(
        [[0, 4, 1], [0, 0, 4], [0, 0, 0]], fading=rf.Nakagami([[1, 4, 1], [1, 1, 4], [1] * 3])
    )
    return rf.exact_outage(network, snr_db=10 * np.log10(snr), rate=1)


def scattered(snr):
    def one_fails(y, x):
        return below(3 / snr * (np.hypot(x, y) ** 3 + np.hypot(1 - x, y) ** 3))

    nodes, weights = np.polynomial.legendre.leggauss(60)
    return (weights @ one_fails((nodes[:, None] + 1) / 4, (nodes + 1) / 2) @ weights / 4) ** 3


def satellite(snr, k=3, m=5):
    def density(gain):
        y = (k + 1) * gain
        return (k + 1) * (m / (k + m)) ** m * np.exp(-y) * special.hyp1f1(m, 1, y * k / (k + m))

    def second_fails(log_excess):
        excess = np.exp(log_excess)
        needed = 3 * (excess + 4) / excess
        return (
            density((3 + excess) / snr)
            * excess
            / snr
            * special.gammainc(2, 2 * needed / (10 * snr))
        )

    top = np.log(60 * snr)
    parts = [(density, 0, 3 / snr), (second_fails, -top - 20, top)]
    return sum(integrate.quad(*part, epsabs=0, epsrel=1e-8, limit=400)[0] for part in parts)


def surface(snr):
    """Convolves the density of a product of two Rayleigh amplitudes on a grid."""
    grid = np.linspace(0, min(np.sqrt(1e4 / snr), 40), 3001)
    step, x = grid[1], 2 * np.maximum(grid + grid[1] / 2, 1e-300)
    masses = np.diff(1 - x * special.k1(x), prepend=0)
    for _ in range(4):
        masses = np.convolve(masses, masses)[: len(grid)]
    return masses.sum() - masses[-1] / 2 if step else 0


def one_relay(snr):
    link = Law("Rayleigh", 1, snr)
    return link.below(3) ** 2 + link.above(3) * sum_below(link, link, 3)


# In the order of the page's calls.
TRUTHS = {
    "partial selection": lambda snr: any_of([below(3 / snr) ** 4, below(3 / snr)]),
    "second-best selection": lambda snr: special.betainc(3, 2, below(6 / snr)),
    "outdated selection": outdated,
    "full duplex": full_duplex,
    "secrecy outage": lambda snr: UNIT.expect(lambda x: below((1 + 20 * x) / snr) ** 3),
    "energy harvesting": harvesting,
    "several antennas": antennas,
    "correlated links": lambda snr: sum_below(
        Law("Rayleigh", 1, 0.2), Law("Rayleigh", 1, 1.8), 1 / snr
    ),
    "random positions": scattered,
    "satellite hop": satellite,
    "reflecting surface": surface,
    "relay beside the surface": one_relay,
}


@cache
def listed():
    """Each call on the page: its channel, its protocol, its SNR, and the value in its comment."""
    text, names, calls = PAGE.read_text(), {}, []
    for code in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(code, names)
        names["report"] = lambda *given: calls.append(given)
    quoted = re.findall(r"^report\(.*# (\S+)$", text, re.MULTILINE)
    return {name: (*call, value) for name, call, value in zip(TRUTHS, calls, quoted, strict=True)}


def case(name, seed=None):
    """As on the page, or with a seed at a random depth."""
    channel, protocol, snr_db, _ = listed()[name]

    def outage(snr_db):
        return float(TRUTHS[name](10 ** (snr_db / 10)))

    if seed is not None:
        depth = 10 ** np.random.default_rng([seed, zlib.crc32(name.encode())]).uniform(*DEPTHS)
        snr_db = snr_db_for(outage, depth + 6e-10 * (name == "full duplex"))
    return Case(f"{name} {seed}", f"recipe: {name}", channel, protocol, snr_db, 1, outage(snr_db))
