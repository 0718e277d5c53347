"""Contests on banded and low-rank problems, with peers that use the shape."""

from typing import Any

import cvxopt
import numpy as np
from scipy import sparse
from scipy.linalg import solveh_banded

from . import data
from .contest import Contest
from .data import Matrix, Vector
from .lcdc import Job
from .peers import Solver, timed
from .reference import against_peer
from .regressions import LOOSE


def second_differences(length: int) -> Matrix:
    return sparse.diags([1.0, -2.0, 1.0], [0, 1, 2], (length - 2, length))


def cvxopt_qp(tolerance: float, *arrays: Matrix) -> Vector:
    """Takes P, q, G and h, and perhaps A and b."""
    options = {"show_progress": False, "abstol": 0, "reltol": tolerance}
    solution = cvxopt.solvers.qp(*map(for_cvxopt, arrays), options=options)
    return np.array(solution["x"]).ravel()


def for_cvxopt(a: Matrix) -> Any:
    if not sparse.issparse(a):
        return cvxopt.matrix(a)
    a = a.tocoo()
    return cvxopt.spmatrix(a.data, a.row.astype(int), a.col.astype(int),
                           a.shape)


def hodrick_prescott(name: str) -> Contest:
    y, strength = data.noisy_trend(1_000_000), 1600.0

    def solve(_: float) -> Vector:
        d = second_differences(len(y))
        system = sparse.identity(len(y)) + strength * (d.T @ d)
        band = [np.pad(system.diagonal(k), (k, 0)) for k in (2, 1, 0)]
        return solveh_banded(band, y, check_finite=False)

    def value(x: Vector) -> Vector:
        return np.array(np.sum((x - y) ** 2)
                        + strength * np.sum(np.diff(x, 2) ** 2))

    job = Job("hodrick-prescott", None, [strength],
              {"y": data.array(name, y)}, LOOSE)
    return Contest(job, against_peer(name, value, lambda: solve(0)),
                   {"SciPy, building and solving the band":
                    lambda: timed(solve)})


def trend_filter(name: str) -> Contest:
    y, strength = data.noisy_trend(50_000), 5000.0

    def solve(tolerance: float) -> Vector:
        """Solves the dual, a banded problem in a box."""
        d, box = second_differences(len(y)), sparse.identity(len(y) - 2)
        u = cvxopt_qp(tolerance, d @ d.T, -(d @ y), sparse.vstack([box, -box]),
                      np.full(2 * len(y) - 4, strength))
        return y - d.T @ u

    def value(x: Vector) -> Vector:
        return np.array(np.sum((x - y) ** 2) / 2
                        + strength * np.abs(np.diff(x, 2)).sum())

    job = Job("trend-filter", None, [strength], {"y": data.array(name, y)},
              LOOSE)
    return Contest(job, against_peer(name, value, lambda: solve(1e-9)),
                   {"CVXOPT": lambda: timed(solve)})


def portfolio(name: str) -> Contest:
    assets, factors, rng = 10_000, 100, np.random.default_rng(6)
    loadings = rng.standard_normal((factors, assets)) / np.sqrt(factors)
    variances = rng.uniform(0.1, 1, assets)
    returns, aversion = 0.1 * rng.standard_normal(assets), 10.0

    def solve(tolerance: float) -> Vector:
        """Gives the exposures F·x variables of their own."""
        risk = 2 * aversion * np.concatenate([variances, np.ones(factors)])
        equations = sparse.bmat([[loadings, -sparse.identity(factors)],
                                 [np.ones((1, assets)), None]])
        return cvxopt_qp(
            tolerance, sparse.diags(risk), np.pad(-returns, (0, factors)),
            -sparse.eye(assets, assets + factors), np.zeros(assets),
            equations, np.append(np.zeros(factors), 1))[:assets]

    def value(x: Vector) -> Vector:
        x = np.maximum(x, 0) / np.maximum(x, 0).sum()
        risk = np.sum((loadings @ x) ** 2) + variances @ x**2
        return np.array(aversion * risk - returns @ x)

    def rival() -> Solver:
        return timed(solve)

    arrays = {"F": loadings, "d": variances, "mu": returns}
    files = {key: data.array(f"{name}-{key}", a) for key, a in arrays.items()}
    return Contest(Job("portfolio", None, [aversion], files, LOOSE),
                   against_peer(name, value, lambda: solve(1e-9)),
                   {"CVXOPT": rival})
