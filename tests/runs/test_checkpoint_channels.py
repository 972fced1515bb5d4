"""A checkpoint knows its channel from any other."""

import json

import numpy as np
import pytest
from scipy import stats

import relayflow as rf
from relayflow._io import documents

U = rf.Network.uniform
COUNTS = np.array([1.0, 300, 900, 700, 1100, 800, 1000, 600, 200, 1])


def histogram(counts=COUNTS):
    return stats.rv_histogram((counts, np.arange(len(counts) + 1.0)), density=False)


def moved(mass, source, target):
    counts = COUNTS.copy()
    counts[[source, target]] += -mass, mass
    return histogram(counts)


def hop(snr, x):
    """Capped, so that its rates on fixed draws say nothing of `x`."""
    return np.minimum(snr[:, 0, 1] * 1e9 + x.reshape(len(x), -1)[:, 0].real, 2)


def run(channel, path):
    takes_x = isinstance(channel, rf.Model) and isinstance(channel._gains, rf.Network)
    options = {"snr_db": 0, "rate": 1, "seed": 1, "method": "monte_carlo", "samples": 100}
    return rf.outage(channel, protocols=hop if takes_x else "direct", checkpoint=path, **options)


def assert_told_apart(first, again, other, path):
    curves, before = run(first, path), path.read_bytes()
    with pytest.raises(ValueError, match=r"other settings \(channel[,)]"):
        run(other, path)
    assert path.read_bytes() == before
    assert run(again, path) == curves


def as_an_earlier_release_wrote(path):
    content = json.loads(path.read_text())
    del content["settings"]["laws"], content["settings"]["gains"]
    documents.write(path, content | {"sha256": documents.digest(content)})


PLACES = {
    "fading": lambda law: U(3, fading=rf.Distribution(law)),
    "link": lambda law: U(3, link_fading={"S-D": rf.Distribution(law)}),
    "product": lambda law: U(2, fading=rf.Nakagami(2) * rf.Distribution(law)),
    "variable": lambda law: rf.Model(U(2), variables={"x": law}),
    "wrapped variable": lambda law: rf.Model(U(2), variables={"x": (rf.Distribution(law), 2)}),
    "model's network": lambda law: rf.Model(
        U(2, fading=rf.Distribution(law)), variables={"x": rf.Rayleigh()}
    ),
}


@pytest.mark.parametrize("place", PLACES)
def test_a_law_of_equal_quartiles_is_refused_wherever_it_is(tmp_path, place):
    first, again, other = map(PLACES[place], [histogram(), histogram(), moved(0.98, 0, 1)])
    assert first._describe() == other._describe()
    assert_told_apart(first, again, other, tmp_path / "run")


def test_laws_that_swap_their_links_are_refused(tmp_path):
    a, b = rf.Distribution(histogram()), rf.Distribution(moved(0.98, 0, 1))
    first, other = (U(3, link_fading={"S-D": x, "S-R1": y}) for x, y in [(a, b), (b, a)])
    assert_told_apart(first, first, other, tmp_path / "run")
    assert first != other
    with pytest.raises(ValueError, match="two laws"):
        U(3, link_fading={"S-D": a, "D-S": b})


def with_echo(side):
    """The normal law, but for 1e-30 of it that lies 12 deviations to one side."""

    def mixed(function):
        return lambda _, x: function(x) + 1e-30 * function(x - 12 * side)

    names = {"_pdf": stats.norm._pdf, "_cdf": stats.norm._cdf, "_sf": stats.norm._sf}
    methods = {name: mixed(function) for name, function in names.items()}
    methods["_ppf"] = lambda _, share: stats.norm._ppf(share)
    return type("Echo", (stats.rv_continuous,), methods)()


@pytest.mark.parametrize(
    ("first", "other"),
    [(with_echo(0), with_echo(-1)), (with_echo(0), with_echo(1)), (histogram(), moved(0.05, 7, 8))],
    ids=["lower tail", "upper tail", "body"],
)
def test_a_small_difference_anywhere_counts(tmp_path, first, other):
    models = [PLACES["variable"](law) for law in (first, first, other)]
    assert models[0]._describe() == models[2]._describe()
    assert_told_apart(*models, tmp_path / "run")


@pytest.mark.parametrize(
    "law", [stats.gamma(2), stats.norm(1e6), stats.uniform(-1, 2), histogram()]
)
def test_last_digits_do_not_count(tmp_path, monkeypatch, law):
    path, pdf, rng = tmp_path / "run", law.pdf, np.random.default_rng(1)
    run(PLACES["variable"](law), path)
    monkeypatch.setattr(law, "pdf", lambda x: pdf(x) * (1 + rng.normal(0, 1e-15, np.shape(x))))
    run(PLACES["variable"](law), path)


def test_a_law_is_stored_once_and_not_in_results(tmp_path):
    law = rf.Distribution(histogram())
    curves = run(U(8, link_fading={(0, b): law for b in range(1, 8)}), tmp_path / "run")
    assert len(json.dumps(json.loads((tmp_path / "run").read_text())["settings"]["laws"])) < 3000
    assert set(curves.settings["channel"]["link_fading"]["S-D"]) == {
        "law",
        "name",
        "quartiles",
        "unit",
    }
    assert not {"laws", "gains"} & set(curves.settings)


def test_an_earlier_file_resumes_and_keeps_warning_of_a_law_that_it_cannot_check(tmp_path):
    network, path = PLACES["fading"](histogram()), tmp_path / "run"
    curves = run(network, path)
    as_an_earlier_release_wrote(path)
    for _ in ("as it was", "as it was written back"):
        with pytest.warns(rf.ConvergenceWarning, match="run .*cannot be fully checked.*delete"):
            assert run(network, path) == curves


def test_an_earlier_file_of_a_named_family_resumes_in_silence(tmp_path):
    network, path = PLACES["fading"](stats.gamma(2)), tmp_path / "run"
    curves = run(network, path)
    as_an_earlier_release_wrote(path)
    assert run(network, path) == curves
    assert "laws" in json.loads(path.read_text())["settings"]


def model(**variables):
    return rf.Model(U(2), variables=variables)


def far(loss):
    return rf.Model(lambda x: loss * x, variables={"x": (rf.Rayleigh(), (2, 2))})


@pytest.mark.parametrize(
    ("first", "other"),
    [
        (U(3), U(3, link_fading={"S-D": rf.Rician(1)})),
        (U(3, link_fading={"S-R1": rf.Rician(1)}), U(3, link_fading={"S-D": rf.Rician(1)})),
        (U(3), U(3, power_db=[0, 1, 0])),
        (U(3), U(3, reciprocal=False)),
        (model(x=(rf.Rayleigh(), (2, 3))), model(x=(rf.Rayleigh(), (3, 2)))),
        (model(x=rf.Rayleigh()), model(x=rf.ComplexNormal())),
        (model(x=rf.Rayleigh(), y=rf.Rician(1)), model(y=rf.Rician(1), x=rf.Rayleigh())),
        (far(1e-16), far(2e-16)),
        (np.ones((100, 2, 2)), np.r_[np.ones((99, 2, 2)), np.full((1, 2, 2), 2)]),
        (np.full((100, 2, 2), 1 + 0j), np.full((100, 2, 2), 1j)),
    ],
)
def test_every_other_part_of_a_channel_counts(tmp_path, first, other):
    assert_told_apart(first, first, other, tmp_path / "run")


def test_settings_may_differ_in_their_last_bits_as_on_another_processor(tmp_path):
    def run(scale):
        network = rf.Network(scale * (1 - np.eye(3)))
        point = {"snr_db": 20 * scale, "rate": scale, "protocols": "gls"}
        return rf.outage(network, **point, checkpoint=tmp_path / "run")["gls"].probability

    assert run(1.0) == pytest.approx(run(1 + 4e-16), rel=1e-12)
    with pytest.raises(ValueError, match=r"other settings \(channel, rate, snr_db\)"):
        run(1 + 1e-10)
