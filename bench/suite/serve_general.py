"""Serves a general solver to general.py, under conda-forge's Python.

The arguments are the solver and a saved Programme, or for HiGHS an MPS
file. Each line of the input is a tolerance. It is answered by a line with
the seconds, 1 or 0 for success, and the points.
"""

import sys
import time
from typing import Any, Callable

import clarabel
import highspy
import numpy as np
import osqp
from scipy import sparse

from .programme import Programme, Vector, load

TIME_LIMIT = 20.0

# The seconds, whether the solver reached a verdict, and the point.
Outcome = tuple[float, bool, Vector]


def in_turn(p: Programme, first: Outcome,
            again: Callable[[], Outcome]) -> Outcome:
    """Gives the mean time of the solves after the first, if there are any."""
    outcomes = []
    for k in range(1, p.solves()):
        p.move_to(k)
        outcomes.append(again())
    seconds, solved, points = zip(*outcomes or [first])
    return float(np.mean(seconds)), all(solved), np.concatenate(points)


def with_bounds(p: Programme) -> tuple[Any, Callable[[], list[Vector]]]:
    """Returns A with rows for the bounds, and what gives their two sides."""
    bounded = np.isfinite(p.least) | np.isfinite(p.most)
    rows = sparse.vstack([p.A, sparse.eye(len(p.q), format="csr")[bounded]])
    return rows.tocsr(), lambda: [np.append(p.low, p.least[bounded]),
                                  np.append(p.high, p.most[bounded])]


def by_clarabel(path: str, tolerance: float) -> Outcome:
    p = load(path)
    rows, sides = with_bounds(p)
    low, high = sides()
    equal = low == high
    above, below = np.isfinite(low) & ~equal, np.isfinite(high) & ~equal

    def right_side() -> Vector:
        low, high = sides()
        return np.concatenate([high[equal], high[below], -low[above], p.h])

    kinds = {"second-order": lambda size: clarabel.SecondOrderConeT(int(size)),
             "exponential": lambda _: clarabel.ExponentialConeT(),
             "power": clarabel.PowerConeT}
    cones = [clarabel.ZeroConeT(int(equal.sum())),
             clarabel.NonnegativeConeT(int(above.sum() + below.sum())),
             *(kinds[kind](number) for kind, number in p.cones)]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit = False, 6 * TIME_LIMIT
    settings.tol_gap_abs, settings.tol_gap_rel = tolerance, tolerance
    settings.tol_feas = tolerance
    settings.presolve_enable = p.solves() == 1  # it would forbid updates
    data = (sparse.triu(p.P, format="csc"), p.q,
            sparse.vstack([rows[equal], rows[below], -rows[above], -p.G],
                          format="csc"), right_side())

    def finish(start: float) -> Outcome:
        solution = solver.solve()
        seconds = time.perf_counter() - start
        verdicts = "Solved", "PrimalInfeasible", "DualInfeasible"
        return seconds, str(solution.status) in verdicts, np.array(solution.x)

    def again() -> Outcome:
        change = {"q": p.q} if p.sides is None else {"b": right_side()}
        start = time.perf_counter()
        solver.update(**change)
        return finish(start)

    start = time.perf_counter()
    solver = clarabel.DefaultSolver(*data, cones, settings)
    return in_turn(p, finish(start), again)


def by_osqp(path: str, tolerance: float) -> Outcome:
    """Takes OSQP's own clock, which leaves out the cost of Python."""
    p, solver = load(path), osqp.OSQP()
    rows, sides = with_bounds(p)
    solver.setup(sparse.triu(p.P, format="csc"), p.q, rows.tocsc(), *sides(),
                 eps_abs=tolerance, eps_rel=tolerance, max_iter=100_000,
                 verbose=False)

    def solve() -> Outcome:
        result = solver.solve(raise_error=False)
        solved = result.info.status == "solved"
        return result.info.run_time, solved, result.x.copy()

    def again() -> Outcome:
        change = dict(zip("lu", sides())) if p.costs is None else {"q": p.q}
        solver.update(**change)
        return solve()

    return in_turn(p, solve(), again)


def by_highs(method: str, path: str, tolerance: float) -> Outcome:
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("solver", method)
    solver.setOptionValue("time_limit", TIME_LIMIT)
    solver.setOptionValue("ipm_optimality_tolerance", tolerance)
    if path.endswith(".mps"):
        solver.readModel(path)
    else:
        p = load(path)
        solver.addVars(len(p.q), p.least, p.most)
        solver.changeColsCost(len(p.q), np.arange(len(p.q)), p.q)
        rows = p.A.tocsr()
        solver.addRows(len(p.low), p.low, p.high, rows.nnz, rows.indptr[:-1],
                       rows.indices, rows.data)
    start = time.perf_counter()
    solver.run()
    seconds = time.perf_counter() - start
    status = solver.modelStatusToString(solver.getModelStatus())
    return (seconds, status in ("Optimal", "Infeasible", "Unbounded"),
            np.array(solver.getSolution().col_value))


SOLVERS: dict[str, Callable[[str, float], Outcome]] = {
    "Clarabel": by_clarabel,
    "OSQP, warm": by_osqp,
    "HiGHS's simplex method": lambda *job: by_highs("simplex", *job),
    "HiGHS's interior method": lambda *job: by_highs("ipm", *job),
}

if __name__ == "__main__":
    for line in sys.stdin:
        seconds, solved, x = SOLVERS[sys.argv[1]](sys.argv[2], float(line))
        print(seconds, int(solved), *x.tolist(), flush=True)
