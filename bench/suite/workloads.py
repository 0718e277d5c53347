"""The problems on which lcdc races the specialists and the general solvers."""

from . import constrained, data, matrices, newton, peers, structured
from .contest import Contest, Workload
from .data import DataFile
from .peers import Peer
from .regressions import (cox, elastic_path, lasso_path, penalised, quantile,
                          sparse_logistic, svm)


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
    "NumPy Newton-CG": peers.numpy_newton(newton.by_cg),
    "LIBLINEAR -s 0": peers.liblinear_solver(0),
    "LIBLINEAR -s 7": peers.liblinear_solver(7),
    **scikit_learn("newton-cg", "lbfgs", "sag"), **LBFGS, **GLMNET,
}


def news20() -> DataFile:
    return data.public("news20.bz2", positive=1)


def process(name: str) -> Contest:
    file = data.public("a9a")
    rivals = {f"liblinear-train -s {kind}": peers.liblinear_train(kind, file)
              for kind in (7, 0)}
    return penalised(name, "ridge-logistic", file, rivals, flags=[])


def cubic(name: str) -> Contest:
    rivals: dict[str, Peer] = {
        "NumPy Gram and Newton": peers.numpy_gram_newton, **LBFGS}
    return penalised(name, "cubic", data.tall(200_000, labels=False), rivals,
                     strength=0.1)


def cubic_from_file(name: str) -> Contest:
    file = data.tall(200_000, labels=False)
    rivals = {"NumPy, loading the file": peers.numpy_from_file(file)}
    return penalised(name, "cubic", file, rivals, 0.1, ["--target", "101"])


WORKLOADS = {
    "cubic": Workload(
        "Cubic-penalty least squares, 200,000 × 100, λ = 0.1", cubic),
    "cubic-file": Workload(
        "The same as a whole process, from a .npy file", cubic_from_file),
    "dense": Workload(
        "Ridge logistic (C = 1), 200,000 × 100", lambda name: penalised(
            name, "ridge-logistic", data.tall(200_000, labels=True),
            FACTORING | MATRIX_FREE)),
    "a9a": Workload(
        "Ridge logistic (C = 1), a9a", lambda name: penalised(
            name, "ridge-logistic", data.public("a9a"),
            MATRIX_FREE | FACTORING)),
    "process": Workload("The same as a whole process, from text", process),
    "news20": Workload(
        "Ridge logistic (C = 1), news20, class 1", lambda name: penalised(
            name, "ridge-logistic", news20(), MATRIX_FREE)),
    "w8a": Workload(
        "L1 logistic, w8a, λ = 1e-4", lambda name: penalised(
            name, "l1-logistic", data.public("w8a"),
            {"LIBLINEAR -s 6": peers.liblinear_solver(6), **GLMNET,
             **scikit_learn("liblinear", "saga"), **SPLIT_LBFGS}, 1e-4)),
    "lasso": Workload(
        "Lasso, 1,000 × 10,000, λ = λmax/20", lambda name: penalised(
            name, "lasso", data.wide(),
            {"scikit-learn Lasso": peers.sklearn_lasso,
             "scikit-learn LassoLars": peers.sklearn_lars,
             **GLMNET, **SPLIT_LBFGS})),
    "svm-news20": Workload("SVM (C = 1), news20, class 1",
                           lambda name: svm(name, news20(), 1)),
    "svm-a9a": Workload("SVM (C = 1), a9a",
                        lambda name: svm(name, data.public("a9a"), 1)),
    "squared-hinge": Workload("Squared hinge (C = 1), news20, class 1",
                              lambda name: svm(name, news20(), 2)),
    "l1-news20": Workload("L1 logistic (C = 1), news20, class 1",
                          lambda name: sparse_logistic(name, news20())),
    "lasso-path": Workload(
        "Lasso path, 1,000 × 10,000, 100 values down to λmax/100",
        lambda name: lasso_path(name, data.wide())),
    "elastic-path": Workload(
        "Elastic-net logistic path, a9a, 50 values down to λmax/1000",
        lambda name: elastic_path(name, data.public("a9a"))),
    "quantile": Workload("Quantile regression, 200,000 × 20", quantile),
    "multinomial": Workload("Multinomial (C = 1), 50,000 × 50, 10 classes",
                            matrices.dense_multinomial),
    "multinomial-news20": Workload(
        "Multinomial (C = 1), news20 with rows of length 1",
        matrices.news20_multinomial),
    "multi-task": Workload(
        "Multi-task lasso, 1,000 × 5,000, 10 tasks, λ = λmax/20",
        matrices.multi_task_lasso),
    "hodrick-prescott": Workload("Hodrick–Prescott filter, 1,000,000 points",
                                 structured.hodrick_prescott),
    "trend-filter": Workload("L1 trend filter, 50,000 points",
                             structured.trend_filter),
    "portfolio": Workload("Long-only portfolio, 10,000 assets, 100 factors",
                          structured.portfolio),
    "cox": Workload("Cox regression, 100,000 × 50 with ties", cox),
    "control": Workload(
        "Control, solved again: 8 states, 3 inputs, 20 steps",
        lambda name: constrained.control(name, "control", 8, 3, 20, 200)),
    "control-stages": Workload(
        "The same, written stage by stage", lambda name: constrained.control(
            name, "control-stages", 8, 3, 20, 200)),
    "turnover": Workload(
        "Portfolio, solved again: 100 assets, a cost on turnover",
        constrained.turnover),
    "transport": Workload("Transport, 300 × 300", constrained.transport),
    "control-large": Workload(
        "Control: 30 states, 10 inputs, 200 steps",
        lambda name: constrained.control(name, "control", 30, 10, 200, 1)),
    "denoising": Workload("Total-variation denoising, 200 × 200",
                          constrained.denoising),
    "entropy": Workload(
        "Greatest entropy: 5,000 variables, 100 dense equations",
        constrained.entropy),
}
