"""Sweeps: their points, their arguments and their doubts."""

import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import rayleigh

import relayflow as rf
from relayflow._runs import driver

THREE = rf.Network.uniform(3)


def line(place):
    return {"channel": rf.Network.from_positions([0, place, 1], path_loss_exponent=3)}


def two_hops(g):
    return np.log2(1 + np.minimum(g[:, 0, 1], g[:, 1, 2])) / 2


def bits(g):
    return rf.bit_error(g[:, 0, 2] + g[:, 1, 2], "qpsk")


def ends(estimator, label, function, **arguments):
    """The value and the interval of a single call."""
    if estimator in (rf.outage, rf.error_rate):
        name = "protocols" if estimator is rf.outage else "errors"
        curve = estimator(**arguments, **{name: {label: function}})[label]
        return curve.probability[0], curve.lower[0], curve.upper[0]
    found = estimator(**arguments, protocol=function)
    return found.value, found.lower, found.upper


@pytest.mark.parametrize(
    ("estimator", "axis", "fixed"),
    [
        (rf.outage, {"snr_db": [60, 0, 30]}, {"rate": 1}),
        (rf.error_rate, {"snr_db": [50, 0, 20]}, {}),
        (rf.ergodic_rate, {"snr_db": [10, 0, 20]}, {}),
        (rf.outage_rate, {"probability": [0.1, 1e-3, 0.5]}, {"snr_db": 40, "rel_error": 0.02}),
        (rf.outage_snr_db, {"rate": [2, 1, 3]}, {"probability": 0.1, "tolerance_db": 0.2}),
    ],
    ids=lambda each: getattr(each, "__name__", ""),
)
def test_a_point_equals_the_single_call(estimator, axis, fixed):
    ((name, values),), places = axis.items(), [0.7, 0.2]
    given = {"protocols": {"gls": "gls", "own": two_hops}}
    given = {"errors": {"bits": bits}} if estimator is rf.error_rate else given
    found = rf.sweep(estimator, {"place": places, **axis}, vary=line, **fixed, **given, seed=1)
    (labelled,) = given.values()
    assert (found.labels, found.value.shape) == (tuple(labelled), (len(labelled), 2, 3))
    assert found.converged.all()
    for index in np.ndindex(found.value.shape):
        label, point = found.labels[index[0]], {**line(places[index[1]]), name: values[index[2]]}
        alone = ends(estimator, label, labelled[label], **point, **fixed, seed=1)
        assert (found.value[index], found.lower[index], found.upper[index]) == alone


def test_axes_of_labels_of_sizes_and_of_protocols(tmp_path):
    laws = {"Rayleigh": rf.Rayleigh(), "=Rician": rf.Rician(4)}

    def network(relays, law):
        return {"channel": rf.Network.uniform(relays + 2, fading=laws[law])}

    over = {"relays": np.arange(3), "law": laws.keys(), "protocol": ["gls", "max_min"]}
    found = rf.sweep(rf.outage, over, vary=network, snr_db=15, rate=1, seed=2)
    assert found.labels == ("protocol",)
    for value, (relays, law, name) in zip(
        found.value.flat, itertools.product(*over.values()), strict=True
    ):
        exact = rf.exact_outage(network(relays, law)["channel"], snr_db=15, rate=1, protocol=name)
        assert value == pytest.approx(exact, rel=0.1, abs=0)
    found.save(tmp_path / "sweep.json")
    assert rf.Sweep.load(tmp_path / "sweep.json") == found


def test_measured_draws_are_counted_at_every_point():
    draws, rates = rayleigh(3, 500, seed=3).astype(np.float32), [0.5, 1, 2]
    found = rf.sweep(rf.outage, {"rate": rates}, channel=draws, snr_db=3, protocols="gls")
    each = rf.rate(draws, snr_db=3, protocol="gls")
    assert found.value[0].tolist() == [np.mean(each < rate) for rate in rates]


def test_a_checkpoint_serves_its_own_grid_alone(tmp_path):
    options = {"vary": line, "snr_db": 20, "rate": 1, "checkpoint": tmp_path / "run"}
    first = rf.sweep(rf.outage, {"place": [0.3, 0.6]}, **options)
    with ThreadPoolExecutor(2) as pool:
        assert rf.sweep(rf.outage, {"place": [0.3, 0.6]}, **options, executor=pool) == first
    with pytest.raises(ValueError, match=r"other settings \(channel, at place=0.7\)"):
        rf.sweep(rf.outage, {"place": [0.3, 0.7]}, **options)
    with pytest.raises(ValueError, match=r"other settings \(the grid\)"):
        rf.sweep(rf.outage, {"place": [0.3]}, **options)


USUAL = {"channel": THREE, "snr_db": 10}


@pytest.mark.parametrize(
    ("over", "arguments", "message"),
    [
        ({"rate": [1, -1]}, USUAL, "^at rate=-1: rate is -1; it must be positive"),
        ({"place": [0.5, 1]}, {"vary": line, "snr_db": 1, "rate": 1}, "^at place=1: .*position"),
        ({"protocol": ["fo", "f0"]}, USUAL | {"rate": 1}, "^at protocol='f0': .*f0"),
        ({"rates": [1]}, USUAL, "over has 'rates'.*did you mean 'rate'"),
        ({"rate": [1]}, USUAL | {"rate": 1}, "rate is given twice"),
        ({"rate": [1]}, {"snr_db": 1}, "channel is missing"),
        ({"rate": [1]}, USUAL | {"snr_db": [1, 2]}, "snr_db is a list.*move it into over"),
        ({"rate": [1]}, USUAL | {"rel_eror": 0.1}, "did you mean 'rel_error'"),
        ({"seed": [1, 2]}, USUAL | {"rate": 1}, "'seed', which serves the whole grid"),
        ({"channel": [THREE]}, {"snr_db": 1, "rate": 1}, "holds a Network.*vary"),
        ({"x": [1]}, {"vary": line}, "vary takes 'place', which over lacks"),
        ({"x": [1]}, {"vary": lambda x: THREE}, "^at x=1: vary returned a Network"),
        ({"rate": 1}, USUAL, "not a flat list"),
        ({"rate": [[1, 2]]}, USUAL, "not a flat list"),
        ({"rate": []}, USUAL, "is empty"),
        ({"rate": [np.nan]}, USUAL, "holds NaN"),
        ({}, USUAL, "over is empty"),
        ({"rate": range(1, 10**12)}, USUAL, "at least 10,001 points, past the limit of 10,000"),
        (
            {"n": [1, 2]},
            USUAL | {"rate": 1, "vary": lambda n: {"protocols": ["fo", "gls"][:n]}},
            "at n=2: protocols has the labels",
        ),
        (
            {"n": [1, np.inf]},
            USUAL | {"rate": 1, "vary": lambda n: {"protocols": lambda g: n * two_hops(g)}},
            "^at n=inf: the result of protocol '<lambda>' is infinite",
        ),
    ],
)
def test_bad_arguments_are_refused_before_any_work(monkeypatch, over, arguments, message):
    monkeypatch.setattr(driver, "_complete", pytest.fail)
    with pytest.raises((ValueError, TypeError), match=message):
        rf.sweep(rf.outage, over, **arguments)


def test_only_estimators_are_swept():
    with pytest.raises(TypeError, match=r"give one of the functions rf\.outage, rf\.error_rate"):
        rf.sweep(rf.rate, {"snr_db": [1]})


def test_an_error_during_the_run_names_its_point():
    def broken_in_fades(limit):
        return {"protocols": lambda g: np.where(g[:, 0, 1] < limit, np.nan, two_hops(g))}

    options = {"channel": THREE, "snr_db": 80, "rate": 1, "seed": 4}
    with pytest.raises(ValueError, match=r"^at limit=2: the result of protocol '<lambda>' is NaN"):
        rf.sweep(rf.outage, {"limit": [0, 2]}, vary=broken_in_fades, **options)


def test_points_that_did_not_converge_share_one_warning():
    options = {"rate": 1, "protocols": two_hops, "method": "monte_carlo", "max_samples": 10**4}
    with pytest.warns(rf.ConvergenceWarning) as warned:
        found = rf.sweep(rf.outage, {"snr_db": [0, 50, 60]}, channel=THREE, **options, seed=5)
    (message,) = (str(each.message) for each in warned)
    assert message.startswith("at snr_db=50: outage did not converge")
    assert message.endswith("1 more: snr_db=60")
    assert found.converged.tolist() == [[True, False, False]]


def test_an_snr_that_does_not_exist_costs_no_other_point():
    options = {"channel": THREE, "probability": 0.1, "seed": 6}
    with pytest.warns(rf.ConvergenceWarning, match="^at rate=3: the outage is 1 at every SNR"):
        found = rf.sweep(
            rf.outage_snr_db,
            {"rate": [1, 3]},
            protocols=lambda g: two_hops(g).clip(0, 2),
            **options,
        )
    assert found.value[0] == pytest.approx([10 * np.log10(-6 / np.log(0.9)), np.inf], abs=0.1)
    assert found.converged.tolist() == [[True, False]]


def test_a_list_for_a_single_call_shows_its_sweep():
    with pytest.raises(ValueError, match=r"rf\.sweep\(rf\.outage, \{'rate': \[1, 2\], 'snr_db'"):
        rf.outage(THREE, snr_db=10, rate=[1, 2])
    with pytest.raises(TypeError, match=r"rf\.sweep\(rf\.outage, .*vary="):
        rf.outage([THREE, THREE], snr_db=10, rate=1)
    with pytest.raises(ValueError, match=r"rf\.sweep\(rf\.outage_snr_db, \{'probability'"):
        rf.outage_snr_db(THREE, rate=1, probability=[0.1, 0.01])
