"""Ways to write a power gain whose law is known. Each takes a generator and a count of branches."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special, stats
from scipy.optimize import brentq

import relayflow as rf

from ..sketch import log_uniform

NORMAL = rf.ComplexNormal()


@dataclass(frozen=True)
class Gain:
    """`read` makes it from its `variables`, in order, and `below` is its distribution function.

    A gain with a `k_factor` is read from Rician links of the network, and has no variables.
    """

    variables: dict
    read: Callable
    below: Callable
    words: str
    k_factor: float | None = None

    def lowest(self, share):
        """The gain that has this probability below it."""

        def miss(log_gain):
            return np.log(max(self.below(np.exp(log_gain)), 1e-300) / share)

        return np.exp(brentq(miss, -100, 10))


def best_of(branches, variables, read, below, words, k_factor=None):
    """The gain of the best branch, where `read` and `below` are those of each."""
    words += f", best of {branches}" * (branches > 1)
    return Gain(
        variables, lambda *v: read(*v).max(axis=1), lambda x: below(x) ** branches, words, k_factor
    )


def rician(rng, branches, k, variables, read):
    """The best or the sum of Rician branches of unit mean."""

    def below(gain, summed=1):
        return special.chndtr(2 * (k + 1) * gain, 2 * summed, 2 * k * summed)

    words, of_links = f"K = {k:.2g}" if k else "Rayleigh", None if variables else k
    if branches == 1 or rng.random() < 0.5:
        return best_of(branches, variables, read, below, words, of_links)
    words += f", sum of {branches}"
    return Gain(
        variables, lambda *v: read(*v).sum(axis=1), lambda x: below(x, branches), words, of_links
    )


def some_k_factor(rng):
    return log_uniform(rng, 0.3, 8) * (rng.random() < 0.5)


def sight_and_scatter(rng, k):
    """The line of sight's coefficient, and the amplitude of the scatter."""
    return np.sqrt(k / (k + 1)) * np.exp(2j * np.pi * rng.random()), np.sqrt(1 / (k + 1))


def plain_link(rng, branches):
    return rician(rng, branches, some_k_factor(rng), {}, lambda links: links)


def plain_variable(rng, branches):
    k = some_k_factor(rng)
    variables = {"fading": (rf.Rician(k) if k else rf.Rayleigh(), branches)}
    return rician(rng, branches, k, variables, lambda fading: fading)


def line_of_sight(rng, branches):
    k = log_uniform(rng, 0.3, 8)
    sight, scatter = sight_and_scatter(rng, k)
    variables = {"h": (NORMAL, branches)}
    return rician(rng, branches, k, variables, lambda h: np.abs(sight + scatter * h) ** 2)


def unitary_mix(rng, branches):
    """Some outputs of a fixed precoder, which are independent as its inputs are."""
    inputs = int(rng.integers(max(branches, 2), 5))
    columns = stats.unitary_group.rvs(inputs, random_state=rng)[:, :branches]
    return rician(rng, branches, 0, {"h": (NORMAL, inputs)}, lambda h: np.abs(h @ columns) ** 2)


def cartesian_parts(rng, branches):
    """A coefficient's real and imaginary parts."""
    k = some_k_factor(rng)
    sight, scatter = sight_and_scatter(rng, k)
    variables = {
        name: (stats.norm(mean, scatter / np.sqrt(2)), branches)
        for name, mean in (("real", sight.real), ("imaginary", sight.imag))
    }
    return rician(rng, branches, k, variables, lambda real, imaginary: real**2 + imaginary**2)


def exponential_difference(rng, branches):
    """The larger of two exponentials exceeds the other by an exponential of its own mean."""
    means = log_uniform(rng, 0.4, 2.5, 2)

    def read(x, y):
        return np.abs(means[0] * x - means[1] * y)

    def below(gain):
        return means @ -np.expm1(-gain / means) / means.sum()

    variables = dict.fromkeys("xy", (rf.Rayleigh(), branches))
    return best_of(branches, variables, read, below, "means {:.2g} and {:.2g}".format(*means))


def normal_difference(rng, branches):
    mean, sigmas = rng.uniform(-2, 2), log_uniform(rng, 0.4, 2.5, 2)

    def below(gain):
        return special.erf(gain / np.sqrt(2 * sigmas @ sigmas))

    x, y = ((stats.norm(mean, sigma), branches) for sigma in sigmas)
    words = "sigmas {:.2g} and {:.2g}".format(*sigmas)
    return best_of(branches, {"x": x, "y": y}, lambda x, y: np.abs(x - y), below, words)


def quarter_disc(radius, width, height):
    """The area of a rectangle that lies within `radius` of one of its corners."""
    end = min(width, radius)
    start = min(np.sqrt(max(radius**2 - height**2, 0)), end)
    angles = np.arcsin(np.array([start, end]) / radius)
    return height * start + radius**2 * np.diff(2 * angles + np.sin(2 * angles)).item() / 4


def path_loss(rng, branches, exponent):
    """That from an interferer anywhere in a square to a receiver near its middle."""
    side = log_uniform(rng, 1, 10)
    at_x, at_y = side * rng.uniform(0.35, 0.65, 2)

    def read(x, y):
        return np.hypot(x - at_x, y - at_y) ** exponent

    def below(loss):
        quarters = itertools.product((at_x, side - at_x), (at_y, side - at_y))
        return sum(quarter_disc(loss ** (1 / exponent), *each) for each in quarters) / side**2

    variables = dict.fromkeys("xy", (stats.uniform(0, side), branches))
    return best_of(branches, variables, read, below, f"exponent {exponent:.2g}")


def jammer_position(rng, branches):
    """A jammer of fixed power in free space, far above the noise, on each branch."""
    return path_loss(rng, branches, 2)


def interferer_position(rng):
    """An interferer whose power rises with the source's, so that it sets a floor."""
    return path_loss(rng, 1, rng.uniform(2, 4))


PLAIN = (plain_link, plain_variable)
REBUILT = (
    line_of_sight,
    unitary_mix,
    cartesian_parts,
    exponential_difference,
    normal_difference,
    jammer_position,
)
