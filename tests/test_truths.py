"""The truths that judge the estimator, against plain counts of NumPy's own draws."""

import pytest
from scipy import stats
from truths import functions
from truths.counting import count_outages


def assert_counted(case, draws, seed):
    """A right truth fails this once in 100,000 times."""
    failures = count_outages(case, draws, seed)
    assert stats.binomtest(failures, draws, case.truth).pvalue > 1e-5, (case, failures / draws)


@pytest.mark.parametrize("kind", functions.KINDS)
def test_a_kind_of_function_has_its_closed_form(kind):
    assert_counted(functions.case(kind, seed=0, target=0.03), 100_000, seed=1)
