"""The problems on which lcdc races the specialists."""

from dataclasses import dataclass
from typing import Callable

import numpy as np

from . import data, newton, peers
from .data import DataFile, Matrix, Vector
from .objective import Logistic, Loss, Objective, Squares
from .peers import Peer

# The loss and the penalty's power that each file of bench/problems states.
FORMULAS: dict[str, tuple[Loss, int]] = {
    "cubic": (Squares(1), 3),
    "ridge-logistic": (Logistic(), 2),
    "l1-logistic": (Logistic(), 1),
    "lasso": (Squares(0.5), 1),
}


@dataclass(frozen=True)
class Workload:
    title: str
    problem: str
    source: Callable[[], DataFile]
    strength: Callable[[Matrix, Vector], float]
    # Likely winners come first, so that slow peers are given up early.
    rivals: Callable[[DataFile], dict[str, Peer]]
    target: int
    whole_process: bool = False

    def objective(self, file: DataFile) -> Objective:
        a, b = file.load()
        loss, power = FORMULAS[self.problem]
        return Objective(a, b, loss, power, self.strength(a, b))


def unit_cost(a: Matrix, b: Vector) -> float:
    return 1 / (2 * len(b))


def twentieth_of_maximum(a: Matrix, b: Vector) -> float:
    return float(np.abs(b @ a).max()) / len(b) / 20


def scikit_learn(*solvers: str) -> dict[str, Peer]:
    return {f"scikit-learn {solver}": peers.sklearn_logistic(solver)
            for solver in solvers}


LBFGS: dict[str, Peer] = {"SciPy L-BFGS-B": peers.scipy_lbfgs}
SPLIT_LBFGS: dict[str, Peer] = {"SciPy L-BFGS-B": peers.scipy_lbfgs_split}
GLMNET = {"glmnet": peers.glmnet(1), "glmnet, on a path": peers.glmnet(8)}
FACTORING = {
    "NumPy Newton": peers.numpy_newton(newton.by_cholesky),
    **scikit_learn("newton-cholesky"),
}
MATRIX_FREE = {
    "LIBLINEAR -s 0": peers.liblinear_solver(0),
    "LIBLINEAR -s 7": peers.liblinear_solver(7),
    "NumPy Newton-CG": peers.numpy_newton(newton.by_cg),
    **scikit_learn("newton-cg", "lbfgs", "sag"), **LBFGS, **GLMNET,
}

WORKLOADS = {
    "cubic": Workload(
        "Cubic-penalty least squares, 200,000 × 100, λ = 0.1", "cubic",
        lambda: data.tall(200_000, labels=False), lambda a, b: 0.1,
        lambda _: {"NumPy Gram and Newton": peers.numpy_gram_newton, **LBFGS},
        target=2),
    "dense": Workload(
        "Ridge logistic (C = 1), 200,000 × 100", "ridge-logistic",
        lambda: data.tall(200_000, labels=True), unit_cost,
        lambda _: FACTORING | MATRIX_FREE, target=5),
    "a9a": Workload(
        "Ridge logistic (C = 1), a9a", "ridge-logistic",
        lambda: data.public("a9a"), unit_cost,
        lambda _: MATRIX_FREE | FACTORING, target=4),
    "news20": Workload(
        "Ridge logistic (C = 1), news20, class 1", "ridge-logistic",
        lambda: data.public("news20.bz2", positive=1), unit_cost,
        lambda _: MATRIX_FREE, target=2),
    "w8a": Workload(
        "L1 logistic, w8a, λ = 1e-4", "l1-logistic",
        lambda: data.public("w8a"), lambda a, b: 1e-4,
        lambda _: {"LIBLINEAR -s 6": peers.liblinear_solver(6), **GLMNET,
                   **scikit_learn("liblinear", "saga"), **SPLIT_LBFGS},
        target=2),
    "lasso": Workload(
        "Lasso, 1,000 × 10,000, λ = λmax/20", "lasso",
        data.wide, twentieth_of_maximum,
        lambda _: {"scikit-learn Lasso": peers.sklearn_lasso,
                   "scikit-learn LassoLars": peers.sklearn_lars,
                   **GLMNET, **SPLIT_LBFGS},
        target=2),
    "process": Workload(
        "Whole process, a9a text file to model", "ridge-logistic",
        lambda: data.public("a9a"), unit_cost,
        lambda file: {"liblinear-train -s 0": peers.liblinear_train(0, file),
                      "liblinear-train -s 7": peers.liblinear_train(7, file)},
        target=3, whole_process=True),
}
