"""What the plots show."""

import numpy as np
import pytest
from matplotlib import pyplot
from support import HOSTILE_LABELS, on_map

import relayflow as rf
from relayflow._plots.design import plot_design

FOUR = rf.Network.uniform(4)


def texts(artists):
    return [artist.get_text() for artist in artists]


def test_curves_have_units_bands_and_styles_that_differ_in_grey():
    curves = rf.outage(
        FOUR, snr_db=[10, 0], rate=1, protocols=dict.fromkeys(HOSTILE_LABELS, "gls"), seed=1
    )
    ax = curves.plot()
    ax.figure.canvas.draw()
    assert (ax.get_yscale(), ax.get_xlabel()) == ("log", "SNR (dB)")
    assert texts(ax.get_legend().get_texts()) == HOSTILE_LABELS
    assert ax.lines[0].get_ydata().tolist() == curves["=1+1"].probability[::-1].tolist()
    assert len(ax.collections) == len(curves)
    assert rf.outage(FOUR, snr_db=[0, 10], rate=2, seed=1).plot(ax) is ax
    assert len({(line.get_linestyle(), line.get_marker()) for line in ax.lines}) == len(curves) + 2
    assert len(ax.legend().get_texts()) == len(curves) + 2
    ax.figure.canvas.draw()


def test_an_unseen_outage_is_drawn_as_an_upper_limit():
    curves = rf.outage(
        FOUR, snr_db=[0, 50], rate=1, protocols="gls", samples=99, method="monte_carlo", seed=2
    )
    line, hollow, limit = curves.plot().lines
    assert np.isnan(line.get_ydata()[1])
    assert (hollow.get_xdata().tolist(), hollow.get_markerfacecolor()) == ([0], "white")
    assert limit.get_xydata().tolist() == [[50, curves["gls"].upper[1]]]


def test_a_schedule_shows_every_flow_and_duration():
    schedule = rf.schedule(on_map(rf.Rayleigh()).mean_gains, snr_db=10)
    _, ax = pyplot.subplots()
    shown = "\n".join(texts(schedule.plot(ax).texts))
    assert len(schedule.slots) > 2
    for slot in schedule.slots:
        assert f"duration {slot.duration:.3g}" in shown
        assert all(f"{flow:.3g}" in shown for flow in slot.flows[slot.flows > 0])
    assert "Rate 0" in rf.schedule(np.zeros((3, 3)), snr_db=0).plot().get_title()


@pytest.mark.parametrize("nodes", [2, 3, 4])
def test_the_legend_of_a_schedule_is_just_below_its_nodes(nodes):
    traffic = rf.Traffic({"S-D": 1, "D-S": 0.5})
    ax = rf.schedule(np.ones((nodes, nodes)), snr_db=0, protocol=traffic).plot()
    ax.figure.canvas.draw()
    lowest = min(text.get_window_extent().y0 for text in ax.texts if text.get_text())
    assert 0 < lowest - ax.get_legend().get_window_extent().y1 < 0.5 * ax.figure.dpi
    assert ax.title.get_window_extent().y1 < ax.figure.bbox.y1


@pytest.mark.parametrize("degrees", range(0, 360, 30))
def test_no_arrow_of_a_design_crosses_a_label(degrees):
    after = np.array([[0, 0], [0.03, 0], [0.97, 0], [1, 0]])
    step = 0.4 * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    before = after + np.outer([0, -1, 1, 0], step)
    ax = plot_design((before, after), (np.zeros(4), np.zeros(4)), (0.1, 0.01), None)
    ax.figure.canvas.draw()
    arrows, labels = ax.texts[:2], ax.texts[2:]
    assert texts(labels) == ["S, R1", "R2, D"]
    for label in labels:
        box = label.get_window_extent()
        assert ax.bbox.contains(*box.min)
        assert ax.bbox.contains(*box.max)
        for arrow in arrows:
            path = arrow.arrow_patch.get_path().transformed(arrow.arrow_patch.get_transform())
            curves = [curve(np.linspace(0, 1, 200)) for curve, _ in path.iter_bezier()]
            assert box.count_contains(np.vstack(curves)) == 0


@pytest.mark.parametrize(
    "network",
    [
        FOUR,
        rf.Network(np.zeros((4, 4))),
        rf.Network.from_positions(np.eye(4, 3), path_loss_exponent=2),
    ],
)
def test_a_network_shows_its_nodes(network):
    ax = network.plot()
    ax.figure.canvas.draw()
    assert [name.strip() for name in texts(ax.texts)] == ["S", "R1", "R2", "D"]
