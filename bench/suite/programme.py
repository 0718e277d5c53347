"""The form in which the general solvers take a problem.

Their Python is not Debian's, so this module needs only NumPy and SciPy.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Optional

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Vector = NDArray[np.float64]


@dataclass
class Programme:
    """Minimise ½xᵀPx + qᵀx, with low ≤ Ax ≤ high and Gx + h in the cones."""

    q: Vector
    A: Any
    low: Vector
    high: Vector
    # The bounds on x.
    least: Any = -np.inf
    most: Any = np.inf
    P: Any = None
    G: Any = None
    h: Vector = field(default_factory=lambda: np.zeros(0))
    # "second-order" with its size, "exponential", or "power" with its
    # exponent. An exponential cone is y·exp(x/y) ≤ z.
    cones: list[tuple[str, float]] = field(default_factory=list)
    # For solving again, each row replaces the start of q, or that of low
    # and high. The first is not timed.
    costs: Optional[Vector] = None
    sides: Optional[Vector] = None

    def __post_init__(self) -> None:
        n = len(self.q)
        self.A = sparse.csc_matrix(self.A)
        self.P = sparse.csc_matrix((n, n) if self.P is None else self.P)
        self.G = sparse.csc_matrix((0, n) if self.G is None else self.G)
        self.least, self.most = np.full(n, self.least), np.full(n, self.most)

    def solves(self) -> int:
        series = self.sides if self.costs is None else self.costs
        return 1 if series is None else len(series)

    def move_to(self, k: int) -> None:
        if self.costs is not None:
            self.q[:len(self.costs[k])] = self.costs[k]
        if self.sides is not None:
            self.low[:len(self.sides[k])] = self.sides[k]
            self.high[:len(self.sides[k])] = self.sides[k]

    def save(self, path: Path) -> None:
        arrays = {name: value for name, value in vars(self).items()
                  if isinstance(value, np.ndarray)}
        for name in "APG":
            entries = getattr(self, name).tocoo()
            arrays[name] = np.array([entries.data, entries.row, entries.col])
        arrays["kinds"] = np.array([kind for kind, _ in self.cones])
        arrays["numbers"] = np.array([number for _, number in self.cones])
        np.savez(path, **arrays)


def load(path: str) -> Programme:
    arrays = dict(np.load(path))
    for name, side in zip("APG", ["low", "q", "h"]):
        values, rows, cols = arrays[name]
        arrays[name] = sparse.csc_matrix(
            (values, (rows.astype(int), cols.astype(int))),
            (len(arrays[side]), len(arrays["q"])))
    cones = list(zip(arrays.pop("kinds"), arrays.pop("numbers")))
    return Programme(**arrays, cones=cones)
