"""Each error names the argument and the cause."""

import numpy as np
import pytest

import relayflow as rf

ONES, FOUR = np.ones((4, 4)), rf.Network.uniform(4)


def spoilt(value):
    gains = np.ones((2, 3000, 4, 4), type(value))
    gains[1, 2900, 0, 1] = gains[1, 17, 3, 2] = value
    return gains


def outage(channel=FOUR, **options):
    return rf.outage(channel, **{"snr_db": 10, "rate": 1} | options)


@pytest.mark.parametrize(
    "call",
    [
        lambda gains: rf.rate(gains, snr_db=0),
        lambda gains: rf.rate(gains, snr_db=0, protocol="gls"),
        lambda gains: rf.best_relay(gains, snr_db=0),
        lambda gains: rf.required_snr_db(gains, rate=1),
        lambda gains: rf.ergodic_rate(gains, snr_db=0),
        outage,
    ],
)
@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (np.nan, "NaN"),
        (np.inf, "infinite"),
        (-3.0, "negative.*dB"),
        (1e200, "above 1e100"),
        (complex(0, np.nan), "NaN"),
    ],
)
def test_the_first_bad_gain_is_named(call, value, cause):
    with pytest.raises(ValueError, match=rf"(gains|channel)\[1, 17, 3, 2\] is.*{cause}"):
        call(spoilt(value))


VALUES = {
    r"gains has shape \(4,\)": lambda: rf.rate(ONES[0], snr_db=0),
    r"gains has shape \(3, 4\)": lambda: rf.rate(ONES[:3], snr_db=0),
    "gains: 1 is fewer than two nodes": lambda: rf.rate([[1]], snr_db=0),
    "65 nodes is past the limit of 64": lambda: rf.rate(np.ones((65, 65)), snr_db=0),
    "gains is not a regular array": lambda: rf.rate([[1, 2], [1]], snr_db=0),
    "gains has masked entries": lambda: rf.rate(np.ma.masked_equal(ONES, 1), snr_db=0),
    "unknown protocol.*fo, gls, flow_bound": lambda: rf.rate(ONES, snr_db=0, protocol="FO"),
    "flow_bound takes at most 12 nodes": lambda: outage(
        rf.Network.uniform(13), protocols="flow_bound"
    ),
    "cutset needs complex coefficients": lambda: rf.rate(ONES, snr_db=0, protocol="cutset"),
    "needs complex coefficients": lambda: outage(ONES, protocols="cutset"),
    r"snr_db\[1\] is NaN": lambda: rf.rate(ONES, snr_db=[0, np.nan]),
    "snr_db is 1000.*dB": lambda: rf.rate(ONES, snr_db=1000),
    r"snr_db has shape \(3,\).*broadcast": lambda: rf.rate([ONES] * 2, snr_db=[0, 1, 2]),
    "fo does not choose a single relay": lambda: rf.best_relay(ONES, snr_db=0, protocol="fo"),
    "for one channel": lambda: rf.schedule([ONES] * 2, snr_db=0),
    "direct has no schedule": lambda: rf.schedule(ONES, snr_db=0, protocol="direct"),
    r"rate\[1\] is 0; it must be positive": lambda: rf.required_snr_db(ONES, rate=[1, 0]),
    "rate 300 needs a received SNR": lambda: rf.required_snr_db(ONES, rate=300, protocol="max_min"),
    "rate is -1; it must be positive": lambda: outage(rate=-1),
    "rate is 1e.06.*bit/s/Hz": lambda: outage(rate=1e6),
    "exactly one of rate": lambda: outage(multiplexing_gain=0.5),
    r"snr_db\[0\] is 0.*above 0 dB": lambda: outage(
        rate=None, multiplexing_gain=0.5, snr_db=[0, 9]
    ),
    r"snr_db has shape \(0,\)": lambda: outage(snr_db=[]),
    "rel_error is 5": lambda: outage(rel_error=5),
    "samples is 0": lambda: outage(samples=0),
    "samples is 9, but channel has 1": lambda: outage(ONES, samples=9),
    "max_samples has no use": lambda: outage(samples=9, max_samples=9),
    "seed is -1": lambda: outage(seed=-1),
    "threads is 0": lambda: outage(threads=0),
    "method is 'fast'": lambda: outage(method="fast"),
    "needs a Network": lambda: outage(ONES, method="importance"),
    "protocols is empty": lambda: outage(protocols=[]),
    "protocols has 'fo' twice": lambda: outage(protocols=["fo", "fo"]),
    "channel has no draws": lambda: outage(np.ones((0, 4, 4))),
    r"fo has no exact outage on 4 nodes.*outage\(\)": lambda: rf.exact_outage(
        FOUR, snr_db=0, rate=1, protocol="fo"
    ),
    "probability is 1": lambda: rf.outage_rate(FOUR, snr_db=0, probability=1),
    "multiplexing_gain is 1.5": lambda: rf.dmt(1.5, nodes=4),
    "nodes: 1 is fewer than two": lambda: rf.Network.uniform(1),
    "nodes is 3.5": lambda: rf.Network.uniform(3.5),
    r"mean_gains\[0, 1\] is negative.*dB": lambda: rf.Network(-ONES),
    r"mean_gains\[0, 1\].*reciprocal=False": lambda: rf.Network(np.triu(ONES), reciprocal=True),
    "fading parameter.*reciprocal=False": lambda: rf.Network(ONES, fading=rf.Rician(np.triu(ONES))),
    r"m has shape \(4, 4\), but the network has 3": lambda: rf.Network.uniform(
        3, fading=rf.Nakagami(ONES)
    ),
    r"power_db has shape \(2,\)": lambda: rf.Network(ONES, power_db=[0, 0]),
    "k_factor is -3.*not in dB": lambda: rf.Rician(-3),
    "m is 0.2": lambda: rf.Nakagami(0.2),
    "sigma_db is NaN": lambda: rf.LogNormal(np.nan),
    "nodes 0 and 2 are at the same place": lambda: rf.Network.from_positions(
        [[0, 0], [1, 0], [0, 0]], path_loss_exponent=2
    ),
    r"positions has shape \(4, 4\)": lambda: rf.Network.from_positions(ONES, path_loss_exponent=2),
    "size is -1": lambda: FOUR.sample(-1),
}
TYPES = {
    "gains must hold numbers, not Network": lambda: rf.rate(FOUR, snr_db=0),
    "snr_db must hold numbers, not str": lambda: rf.rate(ONES, snr_db="10"),
    "protocol is None": lambda: outage(protocols=[None]),
    "labels must be strings": lambda: outage(protocols={1: "fo"}),
    "executor is 'tcp": lambda: outage(executor="tcp"),
    "checkpoint must be a file name": lambda: outage(checkpoint=True),
    "fading is 'rician'": lambda: rf.Network(ONES, fading="rician"),
    "network must be a Network": lambda: rf.exact_outage(ONES, snr_db=0, rate=1),
}


@pytest.mark.parametrize("message", VALUES | TYPES)
def test_bad_argument(message):
    with pytest.raises(ValueError if message in VALUES else TypeError, match=message):
        (VALUES | TYPES)[message]()
