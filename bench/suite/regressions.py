"""Contests on a table: penalised losses, their paths, and quantiles."""

from dataclasses import replace
from functools import partial
from typing import Optional

import numpy as np

from . import data, peers
from .contest import Contest
from .data import DataFile, Matrix, Vector
from .lcdc import Job, Settings, measure
from .objective import Logistic, Loss, Objective, Squares, hinge_objective
from .peers import Peer
from .race import Rival
from .reference import against_bound, against_peer

# The loss and the penalty's power that each file of bench/problems states.
FORMULAS: dict[str, tuple[Loss, int]] = {
    "cubic": (Squares(1), 3),
    "ridge-logistic": (Logistic(), 2),
    "l1-logistic": (Logistic(), 1),
    "lasso": (Squares(0.5), 1),
}
LOOSE = 1e-6


def largest_lambda(a: Matrix, residual: Vector) -> float:
    return float(np.abs(a.T @ residual).max()) / len(residual)


def penalised(name: str, problem: str, file: DataFile,
              rivals: dict[str, Peer], strength: Optional[float] = None,
              flags: Optional[list[str]] = None) -> Contest:
    """Takes λmax/20 for the lasso, and else C = 1, unless λ is given."""
    a, b = file.load()
    loss, power = FORMULAS[problem]
    default = largest_lambda(a, b) / 20 if power == 1 else 0.5 / len(b)
    f = Objective(a, b, loss, power, strength or default)
    return Contest(Job(problem, file, [f.strength]), against_bound(name, f),
                   {key: partial(peer, f) for key, peer in rivals.items()},
                   flags)


def sparse_logistic(name: str, file: DataFile) -> Contest:
    a, b = file.load()
    f = Objective(a, b, Logistic(), 1, 1 / len(b))
    job = Job("l1-logistic", file, [f.strength], tolerance=LOOSE)

    def support() -> Vector:
        """No peer gets near, and the bound is checked outside lcdc anyway."""
        tight = replace(job, tolerance=1e-10)
        result = measure("solve", tight, name, Settings(1, None, 0))
        return np.array(result["x"])

    return Contest(job, against_bound(name, f, support),
                   {"LIBLINEAR -s 6": partial(peers.liblinear_solver(6), f)})


def svm(name: str, file: DataFile, power: int) -> Contest:
    a, b = file.load()
    strength = 0.5 / len(b)
    rivals: dict[str, Rival] = {
        "LIBLINEAR's dual": partial(peers.sklearn_svm, a, b, power, True)}
    if power == 2:
        rivals["LIBLINEAR's primal"] = partial(
            peers.sklearn_svm, a, b, power, False)
    error = against_peer(
        name, lambda x: np.array(hinge_objective(a, b, power, strength, x)),
        lambda: peers.sklearn_svm(a, b, power, True)(1e-7).x)
    problem = "svm" if power == 1 else "squared-hinge"
    return Contest(Job(problem, file, [strength], tolerance=LOOSE), error,
                   rivals)


def lasso_path(name: str, file: DataFile) -> Contest:
    a, b = file.load()
    path = largest_lambda(a, b) * np.geomspace(1, 1e-2, 100)

    def values(x: Vector) -> Vector:
        w = x.reshape(len(path), -1)
        return (np.mean((w @ a.T - b) ** 2, axis=1) / 2
                + path * np.abs(w).sum(axis=1))

    rival = partial(peers.in_r, "glmnet.R", ["gaussian", 1, False, *path],
                    a, b)
    return Contest(Job("lasso", file, list(path), tolerance=LOOSE),
                   against_peer(name, values, lambda: rival()(1e-13).x),
                   {"glmnet": rival})


def elastic_path(name: str, file: DataFile) -> Contest:
    a, b = file.load()
    path = largest_lambda(a, b - b.mean()) * np.geomspace(1, 1e-3, 50)

    def values(x: Vector) -> Vector:
        points = x.reshape(len(path), -1)
        w, t = points[:, :-1], (a @ points[:, :-1].T).T + points[:, -1:]
        return (np.mean(Logistic().value(t, b), axis=1)
                + path * np.sum(np.abs(w) / 2 + w**2 / 4, axis=1))

    rival = partial(peers.in_r, "glmnet.R", ["binomial", 0.5, True, *path],
                    a, b)
    return Contest(Job("elastic-logistic", file, list(path), tolerance=LOOSE),
                   against_peer(name, values, lambda: rival()(1e-13).x),
                   {"glmnet": rival})


def quantile(name: str) -> Contest:
    file, level = data.narrow(), 0.9
    a, b = file.load()
    a = np.column_stack([a, np.ones(len(b))])

    def value(x: Vector) -> Vector:
        r = b - a @ x
        return np.array(np.mean(np.maximum(level * r, (level - 1) * r)))

    rival = partial(peers.in_r, "quantreg.R", [level], a, b)
    return Contest(Job("quantile", file, [], tolerance=LOOSE),
                   against_peer(name, value, lambda: rival()(1e-9).x),
                   {"quantreg's pfn": rival})


def cox(name: str) -> Contest:
    rows, cols, rng = 100_000, 50, np.random.default_rng(12)
    a = rng.standard_normal((rows, cols))
    risks = np.exp(a @ rng.standard_normal(cols) / np.sqrt(cols))
    death, censoring = rng.exponential(1 / risks), rng.exponential(2, rows)
    time = np.ceil(100 * np.minimum(death, censoring))
    event = (death <= censoring).astype(float)
    _, rank = np.unique(-time, return_inverse=True)

    def value(x: Vector) -> Vector:
        at_risk = np.cumsum(np.bincount(rank, np.exp(a @ x)))
        return np.array(event @ (np.log(at_risk[rank]) - a @ x) / rows)

    arrays = {"A": a, "time": time, "event": event}
    files = {key: data.array(f"{name}-{key}", v) for key, v in arrays.items()}
    rival = partial(peers.in_r, "coxph.R", [], a, time * (2 * event - 1))
    return Contest(Job("cox", None, [], files, LOOSE),
                   against_peer(name, value, lambda: rival()(1e-12).x),
                   {"coxph.fit": rival})
