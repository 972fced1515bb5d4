"""The laws of received SNRs in SciPy's terms, and sums of probabilities that do not cancel."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special, stats

NEPERS_PER_DB = np.log(10) / 10


def _unit_rule():
    """Gauss-Legendre pieces on (0, 1), graded towards the ends, where integrands are singular."""
    nodes, weights = np.polynomial.legendre.leggauss(8)
    graded = 3.0 ** np.arange(-14, 0) / 100
    breaks = np.unique(np.r_[np.linspace(0, 1, 101), graded, 1 - graded])
    half = np.diff(breaks)[:, None] / 2
    return (breaks[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()


_NODES, _WEIGHTS = _unit_rule()


@dataclass(frozen=True)
class Law:
    """A received SNR: the name of a fading class, its parameter, and the mean."""

    family: str
    parameter: float
    mean: float

    def below(self, snr):
        return self._call("cdf", np.maximum(snr, 0))

    def above(self, snr):
        return self._call("sf", np.maximum(snr, 0))

    def density(self, snr):
        return self._call("pdf", snr)

    def between(self, low, high):
        from_below = self.below(high) - self.below(low)
        return np.where(low < self.mean, from_below, self.above(low) - self.above(high))

    def lowest(self, share):
        """The SNR that has this probability below it."""
        return self._call("ppf", share)

    def highest(self, share):
        """The SNR that has this probability above it."""
        return self._call("isf", share)

    def expect(self, function, low=0.0, high=np.inf):
        """The mean of `function(snr)` over `low < snr < high`, where it must be smooth."""
        least, most = self._support
        start, end = np.log(max(low, least)), np.log(max(min(high, most), least))
        if end <= start:
            return 0.0
        snr = np.exp(start + (end - start) * _NODES)
        return float((end - start) * (self.density(snr) * snr * function(snr)) @ _WEIGHTS)

    @cached_property
    def _support(self):
        """SNRs that leave out less than 1e-24 at each end."""
        if self.family != "Rician":
            return self.lowest(1e-24), self.highest(1e-24)
        sight, scattered = np.sqrt(self.parameter), self.mean / (self.parameter + 1)
        return scattered * max(sight - 7.5, 1e-12) ** 2, scattered * (sight + 7.5) ** 2

    def _call(self, method, value):
        if self.family == "Rician":
            scale = self.mean / (2 * self.parameter + 2)
            if method in ("cdf", "sf"):
                return _rician_tail(2 * self.parameter, value / scale, method == "cdf")
            return getattr(stats.ncx2, method)(value, 2, 2 * self.parameter, scale=scale)
        if self.family == "LogNormal":
            sigma = self.parameter * NEPERS_PER_DB
            median = self.mean * np.exp(-(sigma**2) / 2)
            if method == "isf":
                # SciPy 1.10 takes the quantile at 1 - value, which rounds to 1.
                return np.exp(-sigma * special.ndtri(value)) * median
            return getattr(stats.lognorm, method)(value, sigma, scale=median)
        shape = self.parameter if self.family == "Nakagami" else 1
        return getattr(stats.gamma, method)(value, shape, scale=self.mean / shape)


def _rician_tail(centrality, value, is_lower):
    """SciPy's upper tail overflows near zero, so it is asked only beyond the mean."""
    lower = special.chndtr(np.minimum(value, 1e6), 2, centrality)
    if is_lower:
        return lower
    upper = stats.ncx2.sf(np.clip(value, centrality + 2, 1e6), 2, centrality)
    return np.where(value > centrality + 2, upper, 1 - lower)


def all_of(chances):
    """The probability that all of some independent events happen."""
    product = 1.0
    for chance in chances:
        product = product * chance
    return product


def any_of(chances):
    """The probability that at least one of them does."""
    union = 0.0
    for chance in chances:
        union = union + (1 - union) * chance
    return union


def at_least(count, chances):
    """The probability that `count` or more of them do."""
    counts = np.ones(1)
    for chance in chances:
        counts = np.convolve(counts, [1 - chance, chance])
    return counts[count:].sum()


def all_below(laws, snr):
    return all_of(law.below(snr) for law in laws)


def any_below(laws, snr):
    return any_of(law.below(snr) for law in laws)


def sum_below(first, second, snr):
    """The probability that two SNRs add up to less than `snr`."""
    return first.expect(lambda x: second.below(snr - x), high=snr)


def gamma_sum(laws):
    """The law of a sum of Nakagami SNRs that share one ratio of mean to shape."""
    return Law("Nakagami", sum(law.parameter for law in laws), sum(law.mean for law in laws))
