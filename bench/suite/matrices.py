"""Contests on problems whose variable is a matrix."""

from typing import Callable

import numpy as np
from scipy.io import mmwrite
from scipy.special import logsumexp
from sklearn.linear_model import LogisticRegression, MultiTaskLasso
from sklearn.preprocessing import normalize

from . import data
from .contest import Contest
from .data import Matrix, Vector
from .lcdc import Job
from .peers import MAX_ITERATIONS, timed
from .reference import against_peer
from .regressions import LOOSE


def multinomial(name: str, a: Matrix, labels: Vector) -> Contest:
    """Has C = 1, and stores the data under the name."""
    onehot = (labels[:, None] == np.unique(labels)).astype(float)
    if isinstance(a, np.ndarray):
        features = data.array(f"{name}-A", a)
    else:
        features = data.cached(f"{name}-A.mtx", lambda path: mmwrite(path, a))

    def value(x: Vector) -> Vector:
        z = a @ x.reshape(a.shape[1], -1)
        return np.array(logsumexp(z, axis=1).sum() - np.sum(onehot * z)
                        + x @ x / 2)

    def solver(method: str) -> Callable[[float], Vector]:
        return lambda tolerance: LogisticRegression(
            solver=method, multi_class="multinomial", fit_intercept=False,
            tol=tolerance, max_iter=MAX_ITERATIONS,
        ).fit(a, labels).coef_.T.ravel()

    job = Job("multinomial", None, [0.5],
              {"A": features, "Y": data.array(f"{name}-Y", onehot)}, LOOSE)
    return Contest(
        job, against_peer(name, value, lambda: solver("newton-cg")(1e-5)),
        {"scikit-learn lbfgs": lambda: timed(solver("lbfgs")),
         "scikit-learn newton-cg": lambda: timed(solver("newton-cg"))})


def dense_multinomial(name: str) -> Contest:
    rows, cols, classes = 50_000, 50, 10
    rng = np.random.default_rng(7)
    a = np.ascontiguousarray(data.correlated(rng, rows, cols))
    scores = a @ rng.standard_normal((cols, classes)) * 2 / np.sqrt(cols)
    labels = np.argmax(scores + rng.gumbel(size=scores.shape), axis=1)
    return multinomial(name, a, labels)


def news20_multinomial(name: str) -> Contest:
    a, labels = data.public("news20.bz2").load()
    return multinomial(name, normalize(a), labels)


def multi_task_lasso(name: str) -> Contest:
    rows, cols, tasks, planted = 1000, 5000, 10, 50
    rng = np.random.default_rng(8)
    a = data.correlated(rng, rows, cols)
    support = rng.choice(cols, planted, replace=False)
    b = a[:, support] @ rng.standard_normal((planted, tasks))
    b += rng.standard_normal(b.shape)
    strength = float(np.linalg.norm(a.T @ b, axis=1).max()) / rows / 20

    def value(x: Vector) -> Vector:
        w = x.reshape(cols, tasks)
        return np.array(np.sum((a @ w - b) ** 2) / (2 * rows)
                        + strength * np.linalg.norm(w, axis=1).sum())

    def solve(tolerance: float) -> Vector:
        return MultiTaskLasso(
            strength, fit_intercept=False, copy_X=False, tol=tolerance,
            max_iter=MAX_ITERATIONS).fit(a, b).coef_.T.ravel()

    arrays = {"A": data.array(f"{name}-A", np.ascontiguousarray(a)),
              "B": data.array(f"{name}-B", b)}
    return Contest(Job("multi-task-lasso", None, [strength], arrays, LOOSE),
                   against_peer(name, value, lambda: solve(1e-12)),
                   {"scikit-learn MultiTaskLasso": lambda: timed(solve)})
