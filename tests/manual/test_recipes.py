"""The manual's recipes, against closed forms and quadrature."""

import pytest
from truths import recipes, verdicts


@pytest.mark.parametrize("name", recipes.TRUTHS)
def test_a_recipe_converges_to_its_truth_and_quotes_it(name):
    case = recipes.case(name)
    assert f"{case.truth:.1e}" == recipes.listed()[name][-1]
    assert verdicts.faults(name, [verdicts.judge(case)], least_held=0, must_converge=True) == []
