"""Data sets: public ones from LCDC_DATASETS, and seeded ones in a cache."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Optional

import numpy as np
from numpy.typing import NDArray
from sklearn.datasets import load_svmlight_file

Vector = NDArray[np.float64]
Matrix = Any  # a NumPy array or a SciPy CSR matrix

CORRELATION = 0.8


class Unavailable(Exception):
    """A measurement cannot be made here."""


@dataclass(frozen=True)
class DataFile:
    """A LIBSVM file, or a .npy file whose last column is the target."""

    path: Path
    positive: Optional[int] = None

    def load(self) -> tuple[Matrix, Vector]:
        if self.path.suffix == ".npy":
            table = np.load(self.path, mmap_mode="r")
            return np.array(table[:, :-1], order="C"), np.array(table[:, -1])
        features, target = load_svmlight_file(str(self.path))
        features.indices = features.indices.astype(np.int32)
        features.indptr = features.indptr.astype(np.int32)
        if self.positive is not None:
            target = np.where(target == self.positive, 1.0, -1.0)
        return features, target


def cache_folder() -> Path:
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    folder = Path(os.environ.get("LCDC_BENCH_CACHE") or home / "lcdc-bench")
    folder.mkdir(parents=True, exist_ok=True)
    return folder.resolve()


def cached(name: str, write: Callable[[Path], object]) -> Path:
    """Returns a file of the cache, which appears only once it is whole."""
    path = cache_folder() / name
    if not path.exists():
        partial = path.with_name("partial-" + name)
        write(partial)
        partial.rename(path)
    return path


def public(name: str, positive: Optional[int] = None) -> DataFile:
    folder = os.environ.get("LCDC_DATASETS")
    if not folder or not Path(folder, "libsvm", name).exists():
        raise Unavailable(f"set LCDC_DATASETS to a folder with libsvm/{name}")
    return DataFile(Path(folder, "libsvm", name).resolve(), positive)


def correlated(rng: np.random.Generator, rows: int, cols: int) -> Vector:
    """Draws standard normal columns, each correlated with its neighbours."""
    columns = rng.standard_normal((cols, rows))
    columns[1:] *= np.sqrt(1 - CORRELATION**2)
    for j in range(1, cols):
        columns[j] += CORRELATION * columns[j - 1]
    return columns.T


def tall(rows: int, labels: bool) -> DataFile:
    """Has 100 columns with scales from 0.1 to 10, and a noisy target."""
    cols, step = 100, 50_000

    def write(path: Path) -> None:
        rng = np.random.default_rng(1)
        scales = np.geomspace(0.1, 10, cols)
        truth = 2 * rng.standard_normal(cols) / np.sqrt(cols)
        table = np.empty((rows, cols + 1))
        for start in range(0, rows, step):
            block = table[start:start + step]
            unit = correlated(rng, len(block), cols)
            block[:, :-1] = unit * scales
            target = unit @ truth + rng.logistic(size=len(block))
            block[:, -1] = np.sign(target) if labels else target
        np.save(path, table)

    kind = "labels" if labels else "values"
    return DataFile(cached(f"tall-{rows}-{kind}.npy", write))


def wide() -> DataFile:
    """Is 1,000 by 10,000, with 50 true coefficients."""
    rows, cols, planted = 1000, 10_000, 50

    def write(path: Path) -> None:
        rng = np.random.default_rng(2)
        features = correlated(rng, rows, cols)
        support = rng.choice(cols, planted, replace=False)
        signal = features[:, support] @ rng.standard_normal(planted)
        target = signal + rng.standard_normal(rows)
        table = np.column_stack([features, target])
        np.save(path, np.ascontiguousarray(table))

    return DataFile(cached("wide.npy", write))


def narrow() -> DataFile:
    """Is 200,000 by 20, with heavy-tailed noise."""
    rows, cols = 200_000, 20

    def write(path: Path) -> None:
        rng = np.random.default_rng(4)
        features = correlated(rng, rows, cols)
        target = features @ rng.standard_normal(cols) + rng.standard_t(3, rows)
        table = np.column_stack([features, target])
        np.save(path, np.ascontiguousarray(table))

    return DataFile(cached("narrow.npy", write))


def array(name: str, values: Vector) -> Path:
    return cached(f"{name}.npy", lambda path: np.save(path, values))


def noisy_trend(length: int) -> Vector:
    """Has a slope that changes at one point in a hundred."""
    rng = np.random.default_rng(5)
    changes = np.cumsum(rng.random(length) < 0.01)
    slopes = rng.uniform(-0.5, 0.5, changes[-1] + 1)[changes]
    return np.cumsum(slopes) + 20 * rng.standard_normal(length)


def very_sparse(rows: int, cols: int, per_row: int) -> DataFile:
    def write(path: Path) -> None:
        rng = np.random.default_rng(3)
        with path.open("w") as file:
            for row in range(rows):
                columns = np.sort(rng.choice(cols, per_row, replace=False))
                if row == 0:
                    columns[-1] = cols - 1  # sets the width
                cells = (f"{j + 1}:{rng.normal():.6f}" for j in columns)
                print(rng.choice([-1, 1]), *cells, file=file)

    return DataFile(cached(f"sparse-{rows}-{cols}-{per_row}.libsvm", write))
