"""The solvers that lcdc runs against.

A peer first puts the data into the form that it likes best, which is not
timed, and returns a function from a tolerance to a timed answer.
"""

import subprocess
import time
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Callable, Sequence

import numpy as np
import scipy
import sklearn
from scipy import sparse
from scipy.optimize import Bounds, minimize
from sklearn.linear_model import Lasso, LassoLars, LogisticRegression
from sklearn.svm import LinearSVC

from . import newton
from .data import DataFile, Matrix, Vector, cache_folder
from .objective import Objective, Squares

MAX_ITERATIONS = 100_000

sklearn.set_config(assume_finite=True)
# Peers warn at loose tolerances, and every answer is judged anyway.
warnings.simplefilter("ignore")


@dataclass(frozen=True)
class Answer:
    seconds: float
    x: Vector


Solver = Callable[[float], Answer]
Peer = Callable[[Objective], Solver]


def timed(solve: Callable[[float], Vector]) -> Solver:
    def run(tolerance: float) -> Answer:
        start = time.perf_counter()
        x = solve(tolerance)
        return Answer(time.perf_counter() - start, x)

    return run


def numpy_gram_newton(f: Objective) -> Solver:
    return timed(lambda tolerance: newton.gram_newton(f, tolerance))


def numpy_from_file(data: DataFile) -> Peer:
    """Times the mapping of the file too, but not the start of Python."""
    def solve(f: Objective, tolerance: float) -> Vector:
        table = np.load(data.path, mmap_mode="r")
        loaded = replace(f, a=table[:, :-1], b=np.array(table[:, -1]))
        return newton.gram_newton(loaded, tolerance)

    return lambda f: timed(lambda tolerance: solve(f, tolerance))


def numpy_newton(solve: newton.LinearSolver) -> Peer:
    return lambda f: timed(lambda tol: newton.newton(f, solve, tol))


def lbfgs_options(tolerance: float) -> dict[str, float]:
    return {"ftol": tolerance, "gtol": 0, "maxiter": MAX_ITERATIONS,
            "maxfun": MAX_ITERATIONS}


def scipy_lbfgs(f: Objective) -> Solver:
    def evaluate(x: Vector) -> tuple[float, Vector]:
        t = f.a @ x
        return (f.mean_loss(t) + f.penalty(x),
                f.loss_gradient(t) + f.penalty_slope(x))

    return timed(lambda tolerance: minimize(
        evaluate, np.zeros(f.cols), jac=True, method="L-BFGS-B",
        options=lbfgs_options(tolerance)).x)


def scipy_lbfgs_split(f: Objective) -> Solver:
    """Makes an L1 penalty smooth by writing x = u - v with u, v ≥ 0."""
    def join(parts: Vector) -> Vector:
        return parts[:f.cols] - parts[f.cols:]

    def evaluate(parts: Vector) -> tuple[float, Vector]:
        t = f.a @ join(parts)
        g = f.loss_gradient(t)
        return (f.mean_loss(t) + f.penalty(parts),
                np.concatenate([g, -g]) + f.strength)

    return timed(lambda tolerance: join(minimize(
        evaluate, np.zeros(2 * f.cols), jac=True, method="L-BFGS-B",
        bounds=Bounds(0, np.inf), options=lbfgs_options(tolerance)).x))


def cost(f: Objective) -> float:
    """Returns the C of LIBLINEAR and scikit-learn."""
    return 1 / (f.power * f.strength * f.rows)


def sklearn_logistic(solver: str) -> Peer:
    return lambda f: timed(lambda tolerance: LogisticRegression(
        penalty=f"l{f.power}", C=cost(f), fit_intercept=False, solver=solver,
        tol=tolerance, max_iter=MAX_ITERATIONS, random_state=0,
    ).fit(f.a, f.b).coef_[0])


def sklearn_svm(a: Matrix, b: Vector, power: int, dual: bool) -> Solver:
    """Is LIBLINEAR at C = 1, without its limit of 1,000 iterations."""
    return timed(lambda tolerance: LinearSVC(
        loss="hinge" if power == 1 else "squared_hinge", dual=dual,
        fit_intercept=False, tol=tolerance, max_iter=MAX_ITERATIONS,
        random_state=0,
    ).fit(a, b).coef_[0])


def sklearn_lasso(f: Objective) -> Solver:
    by_columns = np.asfortranarray(f.a)
    return timed(lambda tolerance: Lasso(
        alpha=f.strength, fit_intercept=False, copy_X=False, tol=tolerance,
        max_iter=MAX_ITERATIONS,
    ).fit(by_columns, f.b, check_input=False).coef_)


def sklearn_lars(f: Objective) -> Solver:
    return timed(lambda _: LassoLars(
        alpha=f.strength, fit_intercept=False, fit_path=False,
    ).fit(f.a, f.b).coef_.ravel())


def liblinear_options(kind: int, f: Objective, tolerance: float) -> list[str]:
    return ["-q", "-s", str(kind), "-c", repr(cost(f)), "-e", repr(tolerance)]


def liblinear_solver(kind: int) -> Peer:
    def prepare(f: Objective) -> Solver:
        scipy.ctypeslib = np.ctypeslib  # LIBLINEAR's binding still needs it
        import liblinearutil
        problem = liblinearutil.problem(f.b, sparse.csr_matrix(f.a))

        def run(tolerance: float) -> Answer:
            options = liblinear_options(kind, f, tolerance)
            start = time.perf_counter()
            model = liblinearutil.train(problem, options)
            seconds = time.perf_counter() - start
            weights = np.ctypeslib.as_array(model.w, (f.cols,))
            return Answer(seconds, model.label[0] * weights)

        return run

    return prepare


def liblinear_train(kind: int, data: DataFile) -> Peer:
    """Times the whole process, from the text file to the model file."""
    def run(f: Objective, tolerance: float) -> Answer:
        model = cache_folder() / "liblinear.model"
        options = liblinear_options(kind, f, tolerance)
        start = time.perf_counter()
        subprocess.run(["liblinear-train", *options, str(data.path),
                        str(model)], check=True)
        seconds = time.perf_counter() - start
        header, weights = model.read_text().split("\nw\n")
        first_label = float(header.split("label ")[1].split()[0])
        return Answer(seconds, first_label * np.array(weights.split(), float))

    return lambda f: lambda tolerance: run(f, tolerance)


def in_r(script: str, arguments: Sequence[object], a: Matrix,
         b: Vector) -> Solver:
    """Talks to a script that uses serve.R, and so times itself."""
    process = subprocess.Popen(
        ["Rscript", script, *map(str, arguments)], cwd=Path(__file__).parent,
        stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def send(*arrays: object) -> None:
        assert process.stdin
        for array in arrays:
            process.stdin.write(np.asarray(array, float).tobytes("F"))
        process.stdin.flush()

    def run(tolerance: float) -> Answer:
        assert process.stdout
        send(tolerance)
        reply = np.array(process.stdout.readline().split(), float)
        return Answer(reply[0], reply[1:])

    if sparse.issparse(a):
        a = a.tocsc()
        send([*a.shape, a.nnz], b, a.indices, a.indptr, a.data)
    else:
        send([*a.shape, 0], b, a)
    return run


def glmnet(path_length: int) -> Peer:
    """Is often faster along a path that ends at the wanted λ."""
    def prepare(f: Objective) -> Solver:
        family = "gaussian" if isinstance(f.loss, Squares) else "binomial"
        path = f.power * f.strength * 1.5 ** np.arange(path_length)[::-1]
        solve = in_r("glmnet.R", [family, 2 - f.power, False, *path], f.a, f.b)

        def run(tolerance: float) -> Answer:
            answer = solve(tolerance)
            return Answer(answer.seconds, answer.x[-f.cols:])

        return run

    return prepare
