"""The solvers that lcdc runs against.

A peer first puts the data into the form that it likes best, which is not
timed, and returns a function from a tolerance to a timed answer.
"""

import subprocess
import time
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

import numpy as np
import scipy
import sklearn
from scipy import sparse
from scipy.optimize import Bounds, minimize
from sklearn.linear_model import Lasso, LassoLars, LogisticRegression

from . import newton
from .data import DataFile, Vector, cache_folder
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


def glmnet(path_length: int) -> Peer:
    """Talks to glmnet.R, which keeps the data and times itself."""
    def prepare(f: Objective) -> Solver:
        family = "gaussian" if isinstance(f.loss, Squares) else "binomial"
        script = Path(__file__).with_name("glmnet.R")
        process = subprocess.Popen(
            ["Rscript", str(script), family, str(2 - f.power),
             repr(f.power * f.strength), str(path_length)],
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

        if sparse.issparse(f.a):
            a = f.a.tocsc()
            send([f.rows, f.cols, a.nnz], f.b, a.indices, a.indptr, a.data)
        else:
            send([f.rows, f.cols, 0], f.b, f.a)
        return run

    return prepare
