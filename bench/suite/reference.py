"""A proven lower bound on each optimum, found without lcdc."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from . import newton, peers
from .data import Unavailable, Vector, cached
from .objective import Objective, Squares

REFERENCE_GAP = 1e-11


@dataclass(frozen=True)
class Judge:
    objective: Objective
    lower_bound: float

    def error(self, x: Vector) -> float:
        """Returns an upper bound on the relative error of the objective."""
        return self.objective.value(x) / self.lower_bound - 1


def judge_for(name: str, f: Objective) -> Judge:
    """Caches the minimiser, and proves it anew against the data."""
    def write(path: Path) -> None:
        np.save(path, minimiser(f))

    path = cached(f"{name}-minimiser.npy", write)
    x = np.load(path)
    judge = Judge(f, f.lower_bound(x))
    if not abs(judge.error(x)) <= REFERENCE_GAP:
        path.unlink()
        raise Unavailable(f"the reference has a gap of {judge.error(x):.1e}")
    return judge


def minimiser(f: Objective) -> Vector:
    if f.power > 1:
        solve = newton.by_cholesky if f.cols <= 1000 else newton.by_cg
        return newton.newton(f, solve, 1e-16)
    squares = isinstance(f.loss, Squares)
    start = peers.sklearn_lasso if squares else peers.liblinear_solver(6)
    return polished(f, start(f)(1e-8).x)


def polished(f: Objective, x: Vector) -> Vector:
    """Takes Newton steps on the support, which closes an L1 duality gap."""
    support = np.flatnonzero(x)
    part, w = replace(f, a=f.a[:, support]), x[support]
    for _ in range(5):
        t = part.a @ w
        g = part.loss_gradient(t) + part.penalty_slope(w)
        hessian = newton.weighted_gram(part.a, f.loss.second(t) / f.rows)
        w -= np.linalg.lstsq(hessian, g, rcond=1e-12)[0]
    x[support] = w
    return x
