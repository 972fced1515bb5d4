"""A small part of `make coverage`: one run of each quick case, each kind and each protocol."""

import json
import os
from dataclasses import asdict, replace
from functools import partial

import pytest
from truths import errors, everyday, functions, hard, networks, rewritten, verdicts

from relayflow._io import documents

PROBLEMS = {
    **{case.name: lambda case=case: case for case in hard.CASES + everyday.CASES if not case.slow},
    **{kind: partial(functions.case, kind, 0) for kind in functions.KINDS},
    **{name: partial(networks.case, index) for index, name in enumerate(networks.PROTOCOLS)},
    **{f"mixed laws {index}": partial(networks.mixed, index) for index in range(4)},
    **{f"rewritten {index}": partial(rewritten.case, index) for index in range(16)},
    **{f"errors {index}": partial(errors.case, index) for index in range(18)},
}


@pytest.fixture(scope="session")
def verdict(tmp_path_factory):
    """Judges each problem once, whichever of xdist's processes asks first."""
    own = tmp_path_factory.getbasetemp()
    folder = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own

    def verdict(name):
        path = folder / f"verdict_{list(PROBLEMS).index(name)}.json"
        if not path.exists():
            documents.write(path, asdict(verdicts.judge(PROBLEMS[name]())))
        return verdicts.Verdict(**json.loads(path.read_text()))

    return verdict


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_point_converges_near_its_truth(name, verdict):
    assert verdicts.faults(name, [verdict(name)], least_held=0, must_converge=True) == []


def test_most_intervals_hold(verdict):
    """Honest 95% intervals fall below this share about once in 30,000 choices of seeds."""
    assert verdicts.faults("all", list(map(verdict, PROBLEMS)), least_held=0.85) == []


def test_the_judge_finds_each_kind_of_fault():
    good = verdicts.Verdict("case", "kind", 0, 1e-9, 1e-9, 0.95e-9, 1.05e-9, True, 0.0)
    near, far = replace(good, truth=1.1e-9), replace(good, truth=1.2e-9)
    stuck = replace(good, lower=0, converged=False)

    def faults(odd, count, **options):
        return "".join(
            verdicts.faults("all", [odd] * count + [good] * (100 - count), 0.93, **options)
        )

    assert faults(near, 7) == faults(stuck, 7) == ""
    assert "92.0% of the intervals hold" in faults(near, 8)
    assert "92.0% of the intervals hold" in faults(stuck, 8)
    assert "4.0 half-widths off" in faults(far, 1)
    assert "1 of 100 runs did not converge" in faults(stuck, 1, must_converge=True)
