"""Contests with the general solvers."""

from dataclasses import replace
from functools import partial
from typing import Callable, Optional

import numpy as np
from scipy import sparse
from scipy.special import entr

from . import data, general
from .contest import Contest
from .data import Unavailable, Vector, cached
from .general import CLARABEL, INTERIOR, OSQP, SIMPLEX
from .lcdc import Job
from .programme import Programme
from .regressions import LOOSE

REFERENCE_TOLERANCE = 1e-11

# Gives the objective and the largest relative violation at the start of a
# point, for the solve of the given number.
Measure = Callable[[Vector, int], tuple[float, float]]


def against_clarabel(name: str, job: Job, programme: Programme,
                     measure: Measure, peers: list[str]) -> Contest:
    """The error is that of the objective or the violation, at the worst."""
    problem = cached(f"{name}.npz", programme.save)
    numbers = range(1, programme.solves()) or range(1)

    def measures(points: Vector) -> Vector:
        return np.array([measure(x, k) for x, k in
                         zip(np.split(points, len(numbers)), numbers)]).T

    def reference() -> Vector:
        answer = general.solve_once(CLARABEL, problem, REFERENCE_TOLERANCE)
        values, violations = measures(answer.x)
        if not violations.max() <= job.tolerance / 10:
            raise Unavailable("the reference misses its constraints")
        return values

    general.python()
    best = np.load(cached(f"{name}-optimum.npy",
                          lambda path: np.save(path, reference())))

    def error(points: Vector) -> float:
        values, violations = measures(points)
        return float(np.max([np.abs(values / best - 1), violations]))

    return Contest(job, error, {
        peer: partial(general.Server, peer, problem) for peer in peers})


def job_of(name: str, problem: str, strength: Optional[float],
           tolerance: float, **arrays: Vector) -> Job:
    files = {key: data.array(f"{name}-{key}", a) for key, a in arrays.items()}
    lambdas = [] if strength is None else [strength]
    return Job(problem, None, lambdas, files, tolerance)


def violation(p: Programme, x: Vector) -> float:
    """Measures each row against the size of its terms, or against 1."""
    rows, sizes = p.A @ x, np.maximum(abs(p.A) @ np.abs(x), 1)
    return max(np.max(np.maximum(p.low - rows, rows - p.high) / sizes),
               np.max(np.maximum(p.least - x, x - p.most)))


def control(name: str, problem: str, states: int, inputs: int, steps: int,
            solves: int) -> Contest:
    rng = np.random.default_rng(7)
    a = np.eye(states) + 0.1 * rng.standard_normal((states, states))
    a /= np.abs(np.linalg.eigvals(a)).max()
    b = rng.standard_normal((states, inputs)) / np.sqrt(inputs)
    starts = rng.standard_normal((solves, states))
    for k in range(1, solves):
        starts[k] = 0.95 * starts[k - 1] + 0.3 * starts[k]
    now, later = (sparse.eye(steps, steps + 1, k) for k in (0, 1))
    eye = sparse.identity(states)
    equations = sparse.bmat([
        [sparse.kron(eye, sparse.eye(1, steps + 1), "csr"), None],
        [sparse.kron(eye, later, "csr") - sparse.kron(a, now, "csr"),
         -sparse.kron(b, sparse.identity(steps), "csr")]])
    counts = [states * (steps + 1), inputs * steps]
    weights, limits = np.repeat([1, 0.1], counts), np.repeat([6, 0.5], counts)
    side = np.pad(starts[0], (0, states * steps))
    p = Programme(np.zeros(sum(counts)), equations, side, side.copy(), -limits,
                  limits, sparse.diags(2 * weights), sides=starts)

    def measure(x: Vector, k: int) -> tuple[float, float]:
        p.move_to(k)
        return float(weights @ x**2), violation(p, x)

    if solves == 1:
        job = job_of(name, problem, steps, LOOSE, A=a, B=b, x0=starts[0])
        return against_clarabel(name, job, p, measure, [CLARABEL, OSQP])
    job = job_of(name, problem, steps, 1e-8, A=a, B=b, x0=starts)
    return against_clarabel(name, replace(job, changing="x0"), p, measure,
                            [OSQP, CLARABEL])


def turnover(name: str) -> Contest:
    assets, fee, rng = 100, 0.01, np.random.default_rng(8)
    history = rng.standard_normal((assets, 2 * assets))
    covariance = history @ history.T / (2 * assets)
    forecasts = 0.1 * rng.standard_normal(assets) + 0.01 * np.cumsum(
        rng.standard_normal((50, assets)), axis=0)
    held, eye = np.full(assets, 1 / assets), sparse.identity(assets)
    # Further variables bound the amounts that are traded.
    rows = sparse.bmat([[np.ones((1, assets)), None], [eye, eye], [-eye, eye]])
    p = Programme(
        np.append(-forecasts[0], np.full(assets, fee)), rows,
        np.concatenate([[1], held, -held]),
        np.append(1, np.full(2 * assets, np.inf)),
        least=np.repeat([0, -np.inf], assets), costs=-forecasts,
        P=sparse.block_diag([2 * covariance, sparse.csr_matrix(eye.shape)]))

    def measure(x: Vector, k: int) -> tuple[float, float]:
        w = x[:assets]
        cost = w @ covariance @ w + fee * np.abs(w - held).sum()
        return forecasts[k] @ w - cost, max(abs(w.sum() - 1), -w.min())

    job = job_of(name, "turnover", fee, 1e-8, S=covariance, mu=forecasts,
                 held=held)
    return against_clarabel(name, replace(job, changing="mu"), p, measure,
                            [CLARABEL, OSQP])


def transport(name: str) -> Contest:
    places, rng = 300, np.random.default_rng(9)
    supply, demand = rng.uniform(1, 2, (2, places))
    demand *= supply.sum() / demand.sum() / 1.1
    plants, cities = rng.random((2, places, 2))
    costs = np.linalg.norm(plants[:, None] - cities, axis=2)
    eye, ones = sparse.identity(places), np.ones((1, places))
    totals = sparse.vstack([sparse.kron(eye, ones, "csr"),
                            sparse.kron(ones, eye, "csr")])
    p = Programme(costs.ravel(), totals,
                  np.append(np.full(places, -np.inf), demand),
                  np.append(supply, demand), least=0.0)
    job = job_of(name, "transport", None, LOOSE, C=costs, supply=supply,
                 demand=demand)
    return against_clarabel(name, job, p,
                            lambda x, _: (float(p.q @ x), violation(p, x)),
                            [SIMPLEX, INTERIOR, CLARABEL])


def interleaved(*parts: data.Matrix) -> data.Matrix:
    """Puts row i of each part after one another, as the rows of cone i."""
    order = np.arange(len(parts) * parts[0].shape[0]).reshape(len(parts), -1)
    return sparse.vstack(parts, "csr")[order.T.ravel()]


def denoising(name: str) -> Contest:
    side, strength, rng = 200, 0.1, np.random.default_rng(10)
    i, j = np.mgrid[:side, :side] / side
    y = (0.3 * j + ((i - 0.4)**2 + (j - 0.6)**2 < 0.07)
         + 0.5 * ((i > 0.55) & (j < 0.45)))
    y += 0.1 * rng.standard_normal(y.shape)
    here = sparse.eye(side - 1, side)
    step = sparse.eye(side - 1, side, 1) - here
    down = sparse.kron(step, here, "csr")
    right = sparse.kron(here, step, "csr")
    # The variables are the pixels, and the lengths of their gradients.
    count = down.shape[0]
    pixels = sparse.eye(y.size, y.size + count)
    lengths = sparse.eye(count, y.size + count, y.size)
    # The pixels are measured from y, so that the objective has no constant.
    cones = interleaved(lengths, down @ pixels, right @ pixels)
    p = Programme(np.repeat([0, strength], [y.size, count]),
                  sparse.csr_matrix((0, y.size + count)), np.zeros(0),
                  np.zeros(0), P=pixels.T @ pixels, G=cones,
                  h=cones @ (pixels.T @ y.ravel()),
                  cones=[("second-order", 3.0)] * count)

    def measure(point: Vector, _: int) -> tuple[float, float]:
        x = point if len(point) == y.size else y.ravel() + point[:y.size]
        return (np.sum((x - y.ravel())**2) / 2
                + strength * np.hypot(down @ x, right @ x).sum(), 0)

    job = job_of(name, "denoising", strength, LOOSE, Y=y)
    return against_clarabel(name, job, p, measure, [CLARABEL])


def entropy(name: str) -> Contest:
    n, equations, rng = 5000, 100, np.random.default_rng(11)
    a, shares = rng.standard_normal((equations, n)), rng.random(n)
    b = a @ shares / shares.sum()
    # The variables are x and t, with x·exp(t/x) ≤ 1.
    x, t = sparse.eye(n, 2 * n), sparse.eye(n, 2 * n, n)
    side = np.append(b, 1)
    rows = sparse.csr_matrix(np.vstack([a, np.ones(n)])) @ x
    p = Programme(np.repeat([0, -1.0], n), rows, side, side,
                  G=interleaved(t, x, sparse.csr_matrix(x.shape)),
                  h=np.tile([0, 0, 1.0], n), cones=[("exponential", 0.0)] * n)

    def measure(point: Vector, _: int) -> tuple[float, float]:
        shares = np.maximum(point[:n], 0)
        return entr(shares).sum(), violation(p, np.pad(shares, (0, n)))

    job = job_of(name, "entropy", None, LOOSE, A=a, b=b)
    return against_clarabel(name, job, p, measure, [CLARABEL])
