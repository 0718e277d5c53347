"""The objectives in NumPy, which judge every solver's answer."""

from dataclasses import dataclass
from typing import Union

import numpy as np
from scipy.special import entr, expit

from .data import Matrix, Vector


@dataclass(frozen=True)
class Squares:
    """The loss weight·(t - b)²."""

    weight: float

    def value(self, t: Vector, b: Vector) -> Vector:
        return self.weight * (t - b) ** 2

    def slope(self, t: Vector, b: Vector) -> Vector:
        return 2 * self.weight * (t - b)

    def second(self, t: Vector) -> Vector:
        return np.full(len(t), 2 * self.weight)

    def conjugate(self, s: Vector, b: Vector) -> Vector:
        return s * b + s**2 / (4 * self.weight)


class Logistic:
    """The loss log(1 + exp(-b·t))."""

    def value(self, t: Vector, b: Vector) -> Vector:
        return np.log1p(np.exp(-np.abs(t))) + np.maximum(-b * t, 0)

    def slope(self, t: Vector, b: Vector) -> Vector:
        return -b * expit(-b * t)

    def second(self, t: Vector) -> Vector:
        p = expit(t)
        return p * (1 - p)

    def conjugate(self, s: Vector, b: Vector) -> Vector:
        return -entr(-b * s) - entr(1 + b * s)


Loss = Union[Squares, Logistic]


def hinge_objective(a: Matrix, b: Vector, power: int, strength: float,
                    x: Vector) -> float:
    return float(np.mean(np.maximum(1 - b * (a @ x), 0) ** power)
                 + strength * x @ x)


@dataclass(frozen=True)
class Objective:
    """The mean loss at A·x, plus strength·Σ|x|^power."""

    a: Matrix
    b: Vector
    loss: Loss
    power: int
    strength: float

    @property
    def rows(self) -> int:
        return int(self.a.shape[0])

    @property
    def cols(self) -> int:
        return int(self.a.shape[1])

    def penalty(self, x: Vector) -> float:
        return self.strength * float(np.sum(np.abs(x) ** self.power))

    def penalty_slope(self, x: Vector) -> Vector:
        p = self.power
        return self.strength * p * np.sign(x) * np.abs(x) ** (p - 1)

    def penalty_second(self, x: Vector) -> Vector:
        p = self.power
        return self.strength * p * (p - 1) * np.abs(x) ** max(p - 2, 0)

    def mean_loss(self, t: Vector) -> float:
        return float(np.mean(self.loss.value(t, self.b)))

    def loss_gradient(self, t: Vector) -> Vector:
        return self.a.T @ self.loss.slope(t, self.b) / self.rows

    def value(self, x: Vector) -> float:
        return self.mean_loss(self.a @ x) + self.penalty(x)

    def lower_bound(self, x: Vector) -> float:
        """Returns Fenchel's dual objective at the slopes that x gives."""
        slopes = self.loss.slope(self.a @ x, self.b)
        pull = np.abs(self.a.T @ slopes) / self.rows
        p, conjugate = self.power, 0.0
        if p == 1:
            slopes = slopes * min(1, self.strength / pull.max())
        else:
            reach = (pull / (p * self.strength)) ** (1 / (p - 1))
            conjugate = (1 - 1 / p) * float(pull @ reach)
        return -float(np.mean(self.loss.conjugate(slopes, self.b))) - conjugate
