"""The truths that judge the estimator, against plain counts of NumPy's own draws."""

from dataclasses import replace

import numpy as np
import pytest
from truths import functions, hard
from truths.counting import assert_counted

import relayflow as rf


@pytest.mark.parametrize("kind", functions.KINDS)
def test_a_kind_of_function_has_its_closed_form(kind):
    assert_counted(functions.case(kind, seed=0, target=0.03), 100_000, seed=1)


def test_the_thin_set_has_its_closed_form():
    """At 40 dB, with the tail's link raised so that the tail matters no more than at 160 dB."""
    case, means = hard.thin_set(), np.ones((3, 3))
    means[1, 2] = 1e6
    shallow = replace(case, network=rf.Network(means), snr_db=40, truth=hard.thin_set_outage(1e-2))
    assert_counted(shallow, 1_000_000, seed=2)


@pytest.mark.parametrize(
    "case",
    [hard.best_first_hop(5, 10), hard.best_first_hop(4, 15, direct=False), hard.second_best(4, 15)],
    ids=lambda case: case.name,
)
def test_a_hard_case_has_its_closed_form(case):
    assert_counted(case, 100_000, seed=3)
