"""The truths that judge the estimator, against plain counts of NumPy's own draws."""

from dataclasses import replace

import numpy as np
import pytest
from truths import everyday, functions, hard, rewritten
from truths.case import Case, snr_db_for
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


@pytest.mark.parametrize("name", everyday.SET_UPS)
def test_an_everyday_case_has_its_closed_form(name):
    snr_db = snr_db_for(lambda snr_db: everyday.case(name, snr_db).truth, 0.03)
    assert_counted(everyday.case(name, snr_db), 30_000, seed=4)


def test_the_floor_of_the_interferers_has_its_closed_form():
    """In a small square, where the floor is half of the outage."""
    channel, protocol, outage = everyday.interferers(side=60)
    case = Case("small square", "thin", channel, protocol, 19, 1, outage(10**1.9))
    assert_counted(case, 200_000, seed=5)


@pytest.mark.parametrize("index", range(64))
def test_a_rewritten_problem_keeps_its_truth(index):
    assert_counted(rewritten.case(index, target=0.02), 100_000, seed=index)


def test_the_counted_problems_hold_every_rewrite():
    names = " ".join(rewritten.case(index).name for index in range(64))
    writings = [*rewritten.gains.REBUILT, *rewritten.gains.PLAIN, *rewritten.rates.SHAPES]
    assert [each for each in map(rewritten.words, writings) if each not in names] == []
