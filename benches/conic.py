"""FO's primal on three conic solvers, each through its own interface and on one thread."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import clarabel
import ecos
import moreau
import numpy as np
from peers import Floats
from primal import Program
from scipy import sparse

# Moreau spreads a batch over a rayon pool, which reads this when it starts.
os.environ["RAYON_NUM_THREADS"] = "1"


@dataclass
class Conic:
    """Minimise `cost @ x` with `bound - matrix @ x` in a product of cones.

    The rows are the equalities, the inequalities, and three for each exponential cone.
    """

    cost: Floats
    matrix: Floats
    bound: Floats
    equalities: int
    inequalities: int
    exponentials: int

    @classmethod
    def of(cls, program: Program) -> "Conic":
        sizes = [len(program.gain), program.limits.shape[1], len(program.layers)]
        flows, times, levels = np.split(np.eye(sum(sizes)), np.cumsum(sizes[:2]))
        equal = np.vstack([times.sum(axis=0), program.balance @ flows])
        below = np.vstack(
            [
                -flows,
                -times,
                program.sums @ flows - program.limits @ times,
                program.power @ levels - program.budget @ times,
            ]
        )
        cones = np.stack([program.layers @ flows, times[program.layer_slot], levels], axis=1)
        matrix = np.vstack([equal, below, -cones.reshape(-1, sum(sizes))])
        bound = (np.arange(len(matrix)) == 0).astype(float)
        return cls(-program.gain @ flows, matrix, bound, len(equal), len(below), len(levels))


# The rates in bit/s/Hz, NaN where the solver fails, and its own mean time for those that it solves.
Answer = tuple[Floats, float]


def _one_by_one(solve: Callable[[Conic], tuple[float, float]], problems: Sequence[Conic]) -> Answer:
    costs, seconds = np.array([solve(problem) for problem in problems]).T
    return -costs / np.log(2), float(seconds[np.isfinite(costs)].mean())


def _clarabel(problem: Conic) -> tuple[float, float]:
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    cones = [
        clarabel.ZeroConeT(problem.equalities),
        clarabel.NonnegativeConeT(problem.inequalities),
        *[clarabel.ExponentialConeT()] * problem.exponentials,
    ]
    no_quadratic = sparse.csc_matrix((len(problem.cost),) * 2)
    found = clarabel.DefaultSolver(
        no_quadratic,
        problem.cost,
        sparse.csc_matrix(problem.matrix),
        problem.bound,
        cones,
        settings,
    ).solve()
    solved = found.status == clarabel.SolverStatus.Solved
    return found.obj_val if solved else np.nan, found.solve_time


def _ecos(problem: Conic) -> tuple[float, float]:
    equal, rows = problem.equalities, np.arange(problem.equalities, len(problem.matrix))
    # ECOS lists the last two entries of an exponential cone the other way round.
    rows[problem.inequalities :] += np.tile([0, 1, -1], problem.exponentials)
    found = ecos.solve(
        problem.cost,
        sparse.csc_matrix(problem.matrix[rows]),
        problem.bound[rows],
        {"l": problem.inequalities, "q": [], "e": problem.exponentials},
        sparse.csc_matrix(problem.matrix[:equal]),
        problem.bound[:equal],
        verbose=False,
    )["info"]
    return found["pcost"] if found["exitFlag"] == 0 else np.nan, found["timing"]["tsolve"]


def _moreau_batch(problems: Sequence[Conic]) -> Answer:
    """One compiled solver, on the union of the problems' patterns."""
    first = problems[0]
    used = np.any([problem.matrix != 0 for problem in problems], axis=0)
    pattern, (rows, columns) = sparse.csr_matrix(used), used.shape
    solver = moreau.CompiledSolver(
        n=columns,
        m=rows,
        P_row_offsets=np.zeros(columns + 1, int),
        P_col_indices=np.zeros(0, int),
        A_row_offsets=pattern.indptr,
        A_col_indices=pattern.indices,
        cones=moreau.Cones(
            num_zero_cones=first.equalities,
            num_nonneg_cones=first.inequalities,
            num_exp_cones=first.exponentials,
        ),
        settings=moreau.Settings(device="cpu", batch_size=len(problems)),
    )
    solver.setup(
        np.zeros((len(problems), 0)), np.array([problem.matrix[used] for problem in problems])
    )
    solver.solve(np.array([p.cost for p in problems]), np.array([p.bound for p in problems]))
    solved = np.array([status == moreau.SolverStatus.Solved for status in solver.info.status])
    rates = np.where(solved, -np.array(solver.info.obj_val) / np.log(2), np.nan)
    return rates, solver.info.solve_time / len(problems)


def _moreau(problems: Sequence[Conic]) -> Answer:
    """A batch has one clock, so one with failures is timed again without them."""
    rates, seconds = _moreau_batch(problems)
    if np.isnan(rates).any():
        _, seconds = _moreau_batch([problems[i] for i in np.flatnonzero(np.isfinite(rates))])
    return rates, seconds


SOLVERS: dict[str, Callable[[Sequence[Conic]], Answer]] = {
    "Clarabel": lambda problems: _one_by_one(_clarabel, problems),
    "ECOS": lambda problems: _one_by_one(_ecos, problems),
    "Moreau": _moreau,
}
