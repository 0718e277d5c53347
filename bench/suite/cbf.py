"""Reads as much of the Conic Benchmark Format as the files in use need."""

import gzip
from pathlib import Path

import numpy as np
from scipy import sparse

from .data import Unavailable
from .programme import Programme

RANGES = {"F": (-np.inf, np.inf), "L+": (0, np.inf), "L-": (-np.inf, 0),
          "L=": (0, 0)}
KNOWN = {"VER", "OBJSENSE", "POWCONES", "VAR", "CON", "OBJACOORD",
         "OBJBCOORD", "ACOORD", "BCOORD"}


def sections_of(path: Path) -> dict[str, list[list[str]]]:
    sections: dict[str, list[list[str]]] = {}
    with gzip.open(path, "rt") as file:
        for words in (line.split() for line in file if line[0] != "#"):
            if len(words) == 1 and words[0].isalpha() and len(words[0]) > 3 \
                    and words[0] not in KNOWN:
                raise Unavailable(f"{path.name} has a section {words[0]}")
            if words and words[0] in KNOWN:
                lines = sections.setdefault(words[0], [])
            elif words:
                lines.append(words)
    return sections


def read(path: Path) -> Programme:
    sections = sections_of(path)

    def entries(name: str, width: int) -> np.ndarray:
        return np.array(sections.get(name, [])[1:], float).reshape(-1, width).T

    n, m = (int(sections[name][0][0]) for name in ("VAR", "CON"))
    q, offsets = np.zeros(n), np.zeros(n + m)
    for vector, name in ((q, "OBJACOORD"), (offsets[n:], "BCOORD")):
        places, values = entries(name, 2)
        vector[places.astype(int)] = values
    i, j, values = entries("ACOORD", 3)
    # The variables come first, as rows of their own.
    rows = sparse.vstack([sparse.identity(n), sparse.csr_matrix(
        (values, (i.astype(int), j.astype(int))), (m, n))], "csr")
    low, high = np.full(n + m, -np.inf), np.full(n + m, np.inf)
    cones: list[tuple[str, float]] = []
    # Each row of a cone is a list of rows with their factors.
    mixtures: list[list[tuple[int, float]]] = []
    end = 0
    for kind, size in sections["VAR"][1:] + sections["CON"][1:]:
        first, end = end, end + int(size)
        if kind in RANGES:
            low[first:end], high[first:end] = RANGES[kind]
            continue
        mixed = [[(row, 1.0)] for row in range(first, end)]
        if kind == "QR":
            mixed[:2] = [[(first, 0.5**0.5), (first + 1, sign * 0.5**0.5)]
                         for sign in (1, -1)]
        mixtures += mixed[::-1] if kind == "EXP" else mixed
        cones.append(cone_of(kind, int(size), entries("POWCONES", 1)[0]))
    mixing = sparse.dok_matrix((len(mixtures), n + m))
    for k, mixture in enumerate(mixtures):
        for row, factor in mixture:
            mixing[k, row] = factor
    linear = n + np.flatnonzero(np.isfinite(low[n:]) | np.isfinite(high[n:]))
    return Programme(
        -q if sections["OBJSENSE"] == [["MAX"]] else q, rows[linear],
        (low - offsets)[linear], (high - offsets)[linear], low[:n], high[:n],
        G=mixing.tocsr() @ rows, h=mixing.tocsr() @ offsets, cones=cones)


def cone_of(kind: str, size: int, powers: np.ndarray) -> tuple[str, float]:
    """powers holds the count and the two exponents of each power cone."""
    if kind in ("Q", "QR"):
        return "second-order", size
    if kind == "EXP":
        return "exponential", 0
    if not kind.endswith(":POW") or size != 3 or np.any(powers[::3] != 2):
        raise Unavailable(f"no peer takes the cone {kind} of size {size}")
    _, first, second = powers.reshape(-1, 3)[int(kind[1:-4])]
    return "power", first / (first + second)
