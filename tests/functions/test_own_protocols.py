"""Users' functions as protocols."""

import threading

import numpy as np
import pytest
from support import assert_estimates, only_curve

import relayflow as rf

FIVE = rf.Network.uniform(5)


def below(threshold, snr_db):
    return -np.expm1(-threshold / 10 ** (np.asarray(snr_db) / 10))


def test_a_copy_of_gls_meets_its_exact_outage():
    options = {"snr_db": [25, 54], "rate": 6}
    curve = only_curve(FIVE, lambda snr: rf.rate(snr, snr_db=0, protocol="gls"), **options, seed=1)
    assert_estimates(curve, rf.exact_outage(FIVE, **options))


def test_a_fixed_route_fails_on_any_hop_whatever_the_direct_link():
    def route(snr):
        return np.log2(1 + np.min([snr[:, hop, hop + 1] for hop in range(4)], axis=0)) / 4

    snr_db = [10, 60, 130]
    assert_estimates(only_curve(FIVE, route, snr_db=snr_db, rate=1, seed=2), below(4 * 15, snr_db))


def test_a_protocol_may_beat_every_bound():
    def generous(snr):
        return np.log2(1 + 1e4 * snr.max(axis=(1, 2)))

    curve = only_curve(rf.Network.uniform(3), generous, snr_db=[-20, 0], rate=1, seed=3)
    assert_estimates(curve, below(1e-4, [-20, 0]) ** 3)


def test_a_protocol_may_need_links_back_to_the_source():
    def acknowledged(snr):
        return np.log2(1 + np.minimum(snr[:, 0, -1], snr[:, -1, 0]))

    network = rf.Network.uniform(4, reciprocal=False)
    assert_estimates(only_curve(network, acknowledged, snr_db=100, rate=1, seed=4), below(2, 100))


def test_a_protocol_may_fail_on_strong_links():
    def jammed(snr):
        return np.log2(1 + snr[:, 0, -1]) * (snr[:, 1, 2] < 6e4)

    curve = only_curve(FIVE, jammed, snr_db=40, rate=1, seed=5)
    assert_estimates(curve, 1 - np.exp(-1e-4) * (1 - np.exp(-6)))


def test_functions_run_on_the_calling_thread_and_may_change_their_input():
    threads = set()

    def careless(snr):
        threads.add(threading.get_ident())
        rates = np.log2(1 + snr[:, 0, -1])
        snr[:] = -1
        return rates.tolist()

    curves = rf.outage(
        FIVE, snr_db=[0, 20], rate=1, protocols=[careless, "direct"], seed=6, threads=4
    )
    assert_estimates(curves["careless"], below(1, [0, 20]))
    mean = rf.ergodic_rate(FIVE, snr_db=0, protocol=careless, seed=6, threads=4)
    assert mean.value == pytest.approx(
        rf.ergodic_rate(FIVE, snr_db=0, protocol="direct", seed=6).value
    )
    assert threads == {threading.get_ident()}


@pytest.mark.parametrize(
    "error", [ZeroDivisionError("mine"), ValueError("mine"), KeyboardInterrupt()]
)
def test_exceptions_reach_the_caller_unchanged(error):
    def broken(snr):
        raise error

    for call, options in [
        (rf.outage, {"rate": 1, "protocols": broken}),
        (rf.outage_rate, {"probability": 1e-3, "protocol": broken}),
    ]:
        with pytest.raises(type(error)) as caught:
            call(FIVE, snr_db=10, **options)
        assert caught.value is error


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda snr: snr[:, 0], r"'mine' has shape \(\d+, 5\).*one rate for each draw"),
        (lambda snr: 1.0, r"'mine' has shape \(\)"),
        (lambda snr: np.where(np.arange(len(snr)) == 7, np.nan, 1), "'mine' is NaN at draw 7"),
        (lambda snr: snr[:, 0, 1] * 1j, "'mine' must be real"),
        (lambda snr: None, "'mine' must hold numbers, not NoneType"),
    ],
)
def test_a_wrong_result_is_named(function, message):
    with pytest.raises((ValueError, TypeError), match=message):
        rf.outage(FIVE, snr_db=10, rate=1, protocols={"mine": function})


def best_relay(snr):
    return np.log2(1 + np.minimum(snr[:, 0, 1:-1], snr[:, 1:-1, -1]).max(axis=1))


def test_a_curve_of_a_function_has_the_same_bits_on_any_threads():
    options = {"snr_db": range(0, 41, 8), "rate": 1, "seed": 3}
    alone, together = (only_curve(FIVE, best_relay, **options, threads=n) for n in (1, 3))
    assert alone == together
    assert_estimates(together, below(2, together.snr_db) ** 3)


def test_an_interruption_within_a_function_stops_all_threads():
    calls = []

    def interrupted(snr):
        calls.append(len(snr))
        if len(calls) == 1000:
            raise KeyboardInterrupt
        return best_relay(snr)

    with pytest.raises(KeyboardInterrupt):
        only_curve(FIVE, interrupted, snr_db=range(0, 41, 2), rate=1, seed=3, threads=3)
