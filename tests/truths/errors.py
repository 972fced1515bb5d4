"""Random error rates. Each is a mean over one effective SNR, or over one for each of two hops."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

import relayflow as rf

from .case import Case, Model, snr_db_for
from .laws import Law, all_below, all_of, any_below, gamma_sum
from .sketch import Sketch, read

DEPTHS = (-12, -3)
MODULATIONS = ("bpsk", "qpsk", "8psk", "16psk", "16qam", "64qam", "256qam")
# Effective SNRs, at which a mean is summed by parts. Halving their step changes none by 1e-5.
SNRS = np.geomspace(1e-12, 1e6, 40_001)


@dataclass
class Layout:
    """A sketch, with the variables of a model and the error rate that floors should come to."""

    sketch: Sketch
    target: float
    variables: dict = field(default_factory=dict)


def combining(layout):
    layout.sketch.use("Nakagami", (0.5, 2))
    links = layout.sketch.addable(layout.sketch.count(1, 6), layout.sketch.law().mean)
    return lambda g, _: read(links, g).sum(axis=1), gamma_sum(links).below


def selection(layout):
    links = layout.sketch.several(1, 5)
    return lambda g, _: read(links, g).max(axis=1), partial(all_below, links)


def best_relay(layout):
    relays = [layout.sketch.several(2, 2) for _ in range(layout.sketch.count(1, 4))]

    def effective(g, _):
        return np.max([read(hops, g).min(axis=1) for hops in relays], axis=0)

    return effective, lambda snr: all_of(any_below(hops, snr) for hops in relays)


def line_of_sight(layout):
    """A Rician hop as a line of sight plus scatter, which fades on a thin set."""
    sketch, layout.variables["h"] = layout.sketch, rf.ComplexNormal()
    law = Law("Rician", sketch.spread(0.3, 4), sketch.snr * sketch.spread(0.2, 5))
    sight, scale = np.sqrt(law.parameter), law.mean / sketch.snr / (law.parameter + 1)
    return lambda _, given: given["snr"] * scale * np.abs(sight + given["h"]) ** 2, law.below


RECEIVERS = (combining, selection, best_relay)


def detector(sketch, index):
    """Bits and symbols of each modulation in turn, and short blocks."""
    if index % 3 == 2:
        return partial(rf.block_error, rate=sketch.rate, blocklength=round(sketch.spread(20, 500)))
    counted = (rf.bit_error, rf.symbol_error)[index % 3]
    return partial(counted, modulation=MODULATIONS[index % len(MODULATIONS)])


def mean_of(error, below):
    falls = -np.diff(errors := error(SNRS))
    shares = below(SNRS)
    return errors[-1] + falls @ (shares[1:] + shares[:-1]) / 2


def hop(layout, receiver, error):
    effective, below = receiver(layout)
    return lambda g, given: error(effective(g, given)), mean_of(error, below)


def one_hop(layout, pick, error):
    return hop(layout, pick(), error)


def joined(first, second):
    """A message is lost if either of two independent hops loses it."""

    def either(a, b):
        return a + b - a * b

    return lambda *draws: either(first[0](*draws), second[0](*draws)), either(first[1], second[1])


def two_hops(layout, pick, error):
    layout.sketch.use("Nakagami", (0.5, 2))
    return joined(hop(layout, pick(), error), hop(layout, pick(), error))


def thin_hop(layout, pick, error):
    layout.sketch.use("Rayleigh")
    link = layout.sketch.link()
    plain = hop(layout, lambda _: (lambda g, _: link(g), link.below), error)
    return joined(hop(layout, line_of_sight, error), plain)


def floor(layout, pick, error):
    least = layout.target * layout.sketch.spread(0.1, 0.8)
    return joined(hop(layout, pick(), error), (lambda *_: least, least))


def hardware_ceiling(layout, pick, error):
    """Distortion keeps the SNR below a ceiling, at which errors are a part of the target."""
    least = layout.target * layout.sketch.spread(0.1, 0.8)
    ceiling = SNRS[np.argmax(error(SNRS) < least)]
    effective, below = pick()(layout)

    def distorted(g, given):
        return error((snr := effective(g, given)) / (1 + snr / ceiling))

    # Errors go on falling far above the ceiling, so the sum reaches a million times further.
    truth = mean_of(lambda snr: error(1 / (1e-6 / snr + 1 / ceiling)), lambda snr: below(1e6 * snr))
    return distorted, truth


def interference_floor(layout, pick, error):
    """A Rayleigh hop whose interferer grows with the SNR, in a receiver without noise."""
    layout.sketch.use("Rayleigh")
    signal, interferer = layout.sketch.link(), layout.sketch.link()
    ratio = mean_of(error, lambda snr: snr) / (layout.target * layout.sketch.spread(0.1, 0.8))
    scale = ratio * interferer.mean / signal.mean

    def limited(g, _):
        return error(scale * signal(g) / interferer(g))

    of_interference = mean_of(error, lambda snr: snr / (snr + ratio))
    return joined((limited, of_interference), hop(layout, selection, error))


KINDS = {
    kind.__name__.replace("_", " "): kind
    for kind in (one_hop, two_hops, thin_hop, floor, hardware_ceiling, interference_floor)
}


def kind_of(index):
    return list(KINDS)[index // 3 % len(KINDS)]


def case(index, seed=0):
    kind = KINDS[kind_of(index)]
    target = 10 ** np.random.default_rng([seed, index, 1]).uniform(*DEPTHS)

    def build(snr_db):
        sketch = Sketch([seed, index], snr_db)
        layout = Layout(sketch, target)
        found = kind(layout, lambda: sketch.rng.choice(RECEIVERS), detector(sketch, index))
        return layout, *found

    snr_db = snr_db_for(lambda snr_db: build(snr_db)[2], target)
    layout, function, truth = build(snr_db)
    channel, errors = layout.sketch.network(), lambda g: function(g, {})
    if layout.variables:
        channel = Model(channel, **layout.variables)

        def errors(g, h, snr):
            return function(g, {"h": h, "snr": snr})

    name = f"errors {index}/{seed} ({len(layout.sketch.links)} {layout.sketch.family} links)"
    return Case(name, kind_of(index), channel, errors, snr_db, None, float(truth))
