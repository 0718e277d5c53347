"""The optima that answers are judged by, proven or found without lcdc."""

import multiprocessing
from dataclasses import replace
from pathlib import Path
from typing import Callable, Optional

import numpy as np

from . import newton, peers
from .data import Unavailable, Vector, cached
from .objective import Objective, Squares

REFERENCE_GAP = 1e-11

Error = Callable[[Vector], float]


def against_bound(name: str, f: Objective,
                  near: Optional[Callable[[], Vector]] = None) -> Error:
    """Caches the minimiser, and proves it anew against the data."""
    path = cached(f"{name}-minimiser.npy", lambda path: np.save(
        path, polished(f, near()) if near else minimiser(f)))
    x = np.load(path)
    bound = f.lower_bound(x)
    if not abs(gap := f.value(x) / bound - 1) <= REFERENCE_GAP:
        path.unlink()
        raise Unavailable(f"the reference has a gap of {gap:.1e}")
    return lambda x: f.value(x) / bound - 1


def against_peer(name: str, values: Callable[[Vector], Vector],
                 solve: Callable[[], Vector]) -> Error:
    """Takes the worst of a path's values, against a cached tight solve."""
    def write(path: Path) -> None:
        # OpenMP's threads, once started here, would hang the forked peers.
        child = multiprocessing.get_context("fork").Process(
            target=lambda: np.save(path, values(solve())))
        child.start()
        child.join()
        if child.exitcode != 0:
            raise Unavailable("the reference could not be computed")

    best = np.load(cached(f"{name}-optimum.npy", write))
    return lambda x: float(np.max((values(x) - best) / np.abs(best)))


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
