"""Newton's method as an expert would write it in NumPy."""

from typing import Callable

import numpy as np
from scipy import sparse
from scipy.linalg import cho_factor, cho_solve
from scipy.sparse.linalg import LinearOperator, cg

from .data import Matrix, Vector
from .objective import Objective, Squares

MAX_STEPS = 100
BLOCK_ROWS = 2000

# Solves (AᵀWA + diag(d))·v = g, given A, the weights, d and g.
LinearSolver = Callable[[Matrix, Vector, Vector, Vector], Vector]


def weighted_gram(a: Matrix, weights: Vector) -> Matrix:
    if sparse.issparse(a):
        return (a.T @ (sparse.diags(weights) @ a)).toarray()
    gram, roots = np.zeros((a.shape[1], a.shape[1])), np.sqrt(weights)
    for start in range(0, len(a), BLOCK_ROWS):  # each block stays in cache
        rows = slice(start, start + BLOCK_ROWS)
        block = a[rows] * roots[rows, None]
        gram += block.T @ block
    return gram


def cholesky_solve(matrix: Matrix, g: Vector) -> Vector:
    factor = cho_factor(matrix, check_finite=False)
    return cho_solve(factor, g, check_finite=False)


def by_cholesky(a: Matrix, weights: Vector, d: Vector, g: Vector) -> Vector:
    return cholesky_solve(weighted_gram(a, weights) + np.diag(d), g)


def by_cg(a: Matrix, weights: Vector, d: Vector, g: Vector) -> Vector:
    def product(v: Vector) -> Vector:
        return a.T @ (weights * (a @ v)) + d * v

    hessian = LinearOperator((len(g), len(g)), product, dtype=float)
    return cg(hessian, g, tol=0.1, atol=0)[0]


def newton(f: Objective, solve: LinearSolver, tolerance: float) -> Vector:
    """Stops after a step whose predicted gain is within the tolerance."""
    x, t = np.zeros(f.cols), np.zeros(f.rows)
    value = f.mean_loss(t)
    for _ in range(MAX_STEPS):
        g = f.loss_gradient(t) + f.penalty_slope(x)
        step = solve(f.a, f.loss.second(t) / f.rows, f.penalty_second(x), g)
        change, gain = f.a @ step, g @ step
        for length in 0.5 ** np.arange(40):
            next_x, next_t = x - length * step, t - length * change
            next_value = f.mean_loss(next_t) + f.penalty(next_x)
            if next_value <= value - 1e-4 * length * gain:
                break
        x, t, value = next_x, next_t, next_value
        if gain <= tolerance * value:
            break
    return x


def gram_newton(f: Objective, tolerance: float) -> Vector:
    """Folds a sum of squares into its Gram matrix, and iterates on that."""
    assert isinstance(f.loss, Squares)
    scale = 2 * f.loss.weight / f.rows
    gram, pull = scale * (f.a.T @ f.a), scale * (f.b @ f.a)
    x, size = np.zeros(f.cols), scale * float(f.b @ f.b) / 2
    for _ in range(MAX_STEPS):
        g = gram @ x - pull + f.penalty_slope(x)
        step = cholesky_solve(gram + np.diag(f.penalty_second(x)), g)
        x -= step
        if g @ step <= tolerance * size:
            break
    return x
