"""What the plots show."""

import numpy as np
import pytest
from matplotlib import pyplot
from support import HOSTILE_LABELS, on_map

import relayflow as rf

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
