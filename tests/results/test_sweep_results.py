"""The result of a sweep: its arrays, tables, files and plots."""

import csv
import io
import json
import os
import pickle
import sys

import numpy as np
import pytest
from matplotlib.colors import LogNorm
from numpy import inf
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import loadmat
from support import DATA, HOSTILE_LABELS

import relayflow as rf
from relayflow._results.sweep import csv_text

ARRAYS = ("value", "lower", "upper", "converged")


def made(axes, labels=("fo",), estimator="outage", points=None, **arguments):
    """Values fall from 1/2 in the order of the array. `points` sets all four arrays at an index."""
    shape = (len(labels), *map(len, axes.values()))
    value = 1 / (2 + np.arange(np.prod(shape))).reshape(shape)
    arrays = [value, value / 2, value * 1.5, np.ones(shape, bool)]
    for index, point in (points or {}).items():
        for array, entry in zip(arrays, point, strict=True):
            array[index] = entry
    settings = {"estimator": estimator, "seed": 2**64 - 1, "relayflow": "0.1.0"}
    return rf.Sweep(labels, axes, *arrays, settings | {"arguments": arguments})


def texts(artists):
    return [artist.get_text() for artist in artists]


def shown(ax):
    ax.figure.canvas.draw()
    return ax


def marked(ax, marker):
    return [x for line in ax.lines if line.get_marker() == marker for x in line.get_xdata()]


SAMPLE = made(
    {"k_factor": [10, 0.5, inf], "law": ["Infinity", True, -1]},
    ["fo", "gls"],
    "outage_snr_db",
    {(0, 0, 0): (inf, 40, inf, False), (1, 2, 1): (-3.5, -inf, inf, False)},
    rate=2.0,
    probability=1e-9,
)
HOSTILE = made({"=x": HOSTILE_LABELS, r"$\no$<i>": ["-1", -2, r"$\bad$"]}, HOSTILE_LABELS)
CLASHING = made({name: [n] for n, name in enumerate(["value", "axis_value", "label", "seed"])})


@pytest.mark.parametrize("sweep", [SAMPLE, pickle.loads(pickle.dumps(SAMPLE))])
def test_a_sweep_cannot_be_changed(sweep):
    assert not any(getattr(sweep, name).flags.writeable for name in ARRAYS)
    assert not any(axis.flags.writeable for axis in sweep.axes.values())
    sweep.settings["arguments"].clear()
    sweep.axes.clear()
    assert sweep == SAMPLE
    assert (sweep.labels, sweep.seed, sweep.settings["arguments"]["rate"]) == (
        ("fo", "gls"),
        2**64 - 1,
        2,
    )


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        ([3, 1], "i"),
        ([1, 0.5, inf], "f"),
        ([True, False], "b"),
        (["b", "a"], "U"),
        ([1, "1"], "O"),
        ([2, True], "O"),
        ([2**63 + 1, -1], "O"),
        ([2**70, 0.5], "O"),
    ],
)
def test_an_axis_keeps_its_values(values, kind, tmp_path):
    sweep = made({"x": values})
    assert (sweep.axes["x"].tolist(), sweep.axes["x"].dtype.kind) == (values, kind)
    assert sweep.to_pandas().x.tolist() == sweep.to_xarray().x.values.tolist() == values
    for name in ("s.mat", "s.json"):
        sweep.save(tmp_path / name)
    assert rf.Sweep.load(tmp_path / "s.json") == sweep


def test_equality_sees_every_part():
    axes = {"a": [1], "b": [1]}
    others = [
        made({"b": [1], "a": [1]}),
        made({"a": [True], "b": [1]}),
        made(axes, ["gls"]),
        made(axes, rate=1),
        made(axes, points={0: (0.5, 0.25, 0.75, False)}),
        None,
    ]
    assert made(axes) == made(axes)
    assert made(axes) not in others


def test_the_repr_and_the_table_stay_short():
    large = made({"snr_db": range(100), "rate": range(1, 11)}, [f"p{n}" for n in range(30)])
    page = large._repr_html_()
    assert len(repr(large)) < 200
    assert (page.count("<tr>"), page.count("<td>")) == (42, 41 * 11)
    assert "all 30,000 estimates" in page
    assert f"{large.value[-1, -1, -1]:.2e}" in page
    assert "2 not converged" in repr(SAMPLE)


def test_the_table_shows_limits_and_keeps_text():
    assert "&lt; 1.00e-03 *" in made({"x": [1]}, points={0: (0, 0, 1e-3, False)})._repr_html_()
    assert "<td>inf * <small>[40, inf]" in SAMPLE._repr_html_()
    page = HOSTILE._repr_html_()
    assert "mathjax_ignore" in page
    assert "<b>" not in page
    assert "<i>" not in page


def test_tables_hold_each_point_at_its_place():
    frame, data = SAMPLE.to_pandas(), SAMPLE.to_xarray()
    assert list(frame) == ["label", "k_factor", "law", *ARRAYS]
    assert frame.iloc[16].tolist() == ["gls", inf, True, -3.5, -inf, inf, False]
    assert frame.attrs == json.loads(data.attrs["settings"]) == SAMPLE.settings
    assert_array_equal(data["lower"].sel(label="gls", k_factor=inf), SAMPLE.lower[1, 2])


@pytest.mark.parametrize("name", ["pandas", "xarray"])
def test_a_missing_library_is_named(name, monkeypatch):
    monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(ImportError, match=f"pip install {name}"):
        getattr(SAMPLE, f"to_{name}")()


def test_no_name_overwrites_another():
    names = ["axis_axis_value", "axis_value", "axis_label", "axis_seed"]
    (row,) = csv.DictReader(io.StringIO(csv_text(CLASHING)))
    assert [row[name] for name in (*names, "value", "label")] == [*"0123", "0.5", "fo"]
    assert list(CLASHING.to_pandas())[1:5] == list(CLASHING.to_xarray()["value"].dims[1:]) == names
    head = csv_text(made({"=a": [1], "'=a": [2], "rate": [3]}, rate=4)).splitlines()[0].split(",")
    assert len(set(head)) == len(head)
    assert "fixed_rate" in head


def test_version_1_opens_and_is_what_is_written(tmp_path):
    assert rf.Sweep.load(DATA / "sweep_v1.json") == SAMPLE
    SAMPLE.save(tmp_path / "s.json")
    written = json.loads((tmp_path / "s.json").read_text(), parse_constant=pytest.fail)
    assert written == json.loads((DATA / "sweep_v1.json").read_text())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("]]]}", "", "damaged"),
        ('"version": 1', '"version": 2', "version 2.*upgrade"),
        ('"relayflow.sweep"', "[]", "not a relayflow result file"),
        ('"lower"', '"low"', "damaged.*lower"),
        ("-3.5", "null", "damaged.*value"),
        ("-3.5", "-3.5, 1", "damaged.*value"),
        ("false", '"no"', "damaged.*converged"),
        ('"-Infinity"', '"1"', "damaged.*lower"),
        ("[10, ", "[", "damaged.*shape"),
        ("[10, ", "[null, ", "damaged.*k_factor"),
        ('"gls"', '"fo"', "damaged.*labels"),
        ('["fo", "gls"]', '"ab"', "damaged.*labels"),
        ('"outage_snr_db"', '"other"', "damaged.*estimator"),
        ('"seed"', '"sown"', "damaged.*seed"),
    ],
)
def test_a_bad_file_is_named(tmp_path, old, new, message):
    (tmp_path / "bad.json").write_text((DATA / "sweep_v1.json").read_text().replace(old, new))
    with pytest.raises(ValueError, match=f"bad.json.*{message}"):
        rf.Sweep.load(tmp_path / "bad.json")


@pytest.mark.parametrize(
    ("reader", "name", "message"),
    [
        (rf.Sweep, "outage_v1.json", "outage curves; open it with OutageCurves.load"),
        (rf.Sweep, "error_rate_v1.json", "error rates; open it with OutageCurves.load"),
        (rf.OutageCurves, "sweep_v1.json", "a sweep; open it with Sweep.load"),
        (rf.Sweep, "outage_v1.csv", "is an export"),
    ],
)
def test_a_file_of_another_kind_is_named(reader, name, message):
    with pytest.raises(ValueError, match=message):
        reader.load(DATA / name)


def test_csv_keeps_every_digit_and_defuses_formulas(tmp_path):
    HOSTILE.save(tmp_path / "s.csv")
    assert (tmp_path / "s.csv").read_bytes().decode() == csv_text(HOSTILE)
    head, *rows = csv.reader(io.StringIO(csv_text(HOSTILE)))
    assert head[:2] == ["label", "'=x"]
    assert [row[:3] for row in rows[:2]] == [["'=1+1", "'=1+1", "'-1"], ["'=1+1", "'=1+1", "-2"]]
    assert [float(row[3]) for row in rows] == HOSTILE.value.ravel().tolist()
    assert csv_text(SAMPLE).splitlines()[17] == (
        f"gls,inf,True,-3.5,-inf,inf,False,outage_snr_db,2.0,1e-09,{2**64 - 1},1"
    )


@pytest.mark.parametrize("sweep", [SAMPLE, HOSTILE, CLASHING, made({"a": [1, 2], "b": [3, 4]})])
def test_a_matlab_file_holds_everything(sweep, tmp_path):
    sweep.save(tmp_path / "s.mat")
    stored = loadmat(tmp_path / "s.mat")
    assert [cell.item() for cell in stored["labels"].flat] == list(sweep.labels)
    assert [cell.item() for cell in stored["axis_names"].flat] == list(sweep.axes)
    values = [[each.item() for each in cell.flat] for cell in stored["axis_values"].flat]
    assert values == [axis.tolist() for axis in sweep.axes.values()]
    assert (stored["format"].item(), stored["seed"].item()) == ("relayflow.sweep", sweep.seed)
    for name in ARRAYS:
        assert_array_equal(stored[name], getattr(sweep, name))


@pytest.mark.parametrize("name", ["s.json", "s.csv", "s.mat"])
def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch, name):
    def full_disk(_):
        raise OSError("no space")

    (tmp_path / name).write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="no space"):
        SAMPLE.save(tmp_path / name)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "old")]


def test_each_label_and_each_value_of_the_other_axes_has_a_line():
    sweep = made({"snr_db": [10, 0, 5], "n": [1, 2], "law": ["a", "b"]}, ["fo", "gls"], rate=1)
    ax = sweep.plot()
    assert (ax.get_yscale(), ax.get_xlabel(), ax.get_title()) == (
        "log",
        "SNR (dB)",
        "R = 1 bit/s/Hz",
    )
    assert len({(line.get_linestyle(), line.get_marker()) for line in ax.lines}) == 8
    assert len(ax.collections) == 8
    assert ax.lines[6].get_label() == "gls, n = 2, law = a"
    assert_array_equal(ax.lines[6].get_data(), [[0, 5, 10], sweep.value[1, [1, 2, 0], 1, 0]])
    assert_array_equal(sweep.plot(label="gls").lines[2].get_ydata(), ax.lines[6].get_ydata())


def test_categories_keep_their_places_in_a_second_plot():
    ax = made({"k": [inf, 10, 0]}).plot()
    made({"k": [10, inf]}).plot(ax)
    assert texts(ax.get_xticklabels()) == ["0", "10", "inf"]
    assert ax.lines[1].get_xdata().tolist() == [1, 2]
    assert texts(made({"k": [1, "1", "a"]}).plot().get_xticklabels()) == ["1", "'1'", "a"]


def test_lines_show_what_the_scale_cannot():
    points = {(0, 0): (inf, 40, inf, True), (0, 1): (1, -inf, inf, False)}
    sweep = made({"probability": [1e-9, 1e-6, 1e-3]}, estimator="outage_snr_db", points=points)
    ax = shown(sweep.plot())
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "linear")
    assert marked(ax, r"$\infty$") == [1e-9]
    assert ax.get_xlim()[0] < 1e-9
    assert sorted(arrow.xyann for arrow in ax.texts) == [(1e-9, 40), (1e-6, 1), (1e-6, 1)]
    assert [line.get_xdata() for line in ax.lines if line.get_mfc() == "white"] == [1e-6]


def test_only_a_probability_of_zero_is_an_upper_limit():
    zero = {(0, 1): (0, 0, 1e-3, True)}
    assert marked(made({"x": [1, 2]}, points=zero).plot(), r"$\downarrow$") == [2]
    rates = made({"x": [1, 2]}, estimator="outage_rate", points=zero).plot()
    assert rates.lines[0].get_ydata().tolist() == [0.5, 0]


def test_infinite_values_alone_have_no_scale():
    never = made({"x": [1, 2]}, estimator="outage_snr_db", points={0: (inf, inf, inf, True)})
    ax = never.plot()
    assert len(ax.get_yticks()) == 0
    assert len(made({"x": [1, 2]}, estimator="outage_snr_db").plot(ax).get_yticks()) > 2


def test_a_map_puts_each_cell_at_its_values():
    points = {(1, 0, 0): (0, 0, 1e-3, True), (1, 2, 1): (0.1, 0, 1, False)}
    sweep = made({"snr_db": [40, 0, 10], "law": ["b", "a"]}, ["fo", "gls"], points=points)
    ax = sweep.plot(kind="map", label="gls")
    mesh, doubts, zeros = ax.collections
    assert isinstance(mesh.norm, LogNorm)
    assert mesh.colorbar.ax.get_ylabel() == "Outage probability"
    assert mesh.get_coordinates()[0, :, 0].tolist() == [-5, 5, 25, 55]
    assert_array_equal(mesh.get_array().filled(0).reshape(2, 3), sweep.value[1, [1, 2, 0]].T)
    assert texts(ax.get_yticklabels()) == ["b", "a"]
    assert (doubts.get_offsets().tolist(), zeros.get_offsets().tolist()) == ([[10, 1]], [[40, 0]])
    assert texts(ax.get_legend().get_texts()) == ["Not converged", "No outage seen"]


def test_a_map_of_one_row_on_a_log_axis():
    sweep = made({"probability": [1e-2, 1e-4], "x": [7]}, estimator="outage_rate")
    corners = shown(sweep.plot(kind="map")).collections[0].get_coordinates()
    assert_allclose(corners[0, :, 0], [1e-5, 1e-3, 1e-1])


def test_plots_never_typeset_a_users_text():
    ax = shown(HOSTILE.plot(label="_hidden"))
    assert texts(ax.get_legend().get_texts())[2] == r"_hidden, $\no$<i> = $\bad$"
    shown(HOSTILE.plot(kind="map", label=r"$\oops$"))


@pytest.mark.parametrize(
    ("sweep", "options", "message"),
    [
        (SAMPLE, {"kind": "bars"}, "kind is 'bars'; choose"),
        (SAMPLE, {"label": "df"}, "label is 'df'; choose from.*gls"),
        (SAMPLE, {"kind": "map"}, "give label as one of"),
        (CLASHING, {"kind": "map"}, "needs two axes"),
        (made({"x": [1], "y": range(1001)}), {}, "1,001 lines.*kind='map'"),
    ],
)
def test_a_bad_plot_is_refused(sweep, options, message):
    with pytest.raises(ValueError, match=message):
        sweep.plot(**options)
