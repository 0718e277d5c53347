#!/usr/bin/python3
"""Measure memory per rank, the speed-up on 2 ranks and the traffic under MPI.

Needs Linux, Go, Open MPI and NumPy. All traffic stays on this machine.
"""
import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

HERE = Path(__file__).resolve().parent
COLUMNS = 100
SPARSE_ROWS, SPARSE_COLUMNS, SPARSE_ENTRIES = 20_000, 50_000, 20

DENSE = f'data A, b = load("dense.npy", target={COLUMNS + 1})\n'
SPARSE = f'data A, b = load("sparse.libsvm", cols={SPARSE_COLUMNS})\n'
LOGISTIC = "minimize mean(logistic(-b .* (A*x))) + 1e-4*sum_squares(x)\n"
SVM = "minimize mean(pos(1 - b .* (A*x))) + 1e-4*sum_squares(x)\n"
PROBLEMS = {
    "dense-logistic": DENSE + LOGISTIC,
    "dense-svm": DENSE + SVM,
    "sparse-logistic": SPARSE + LOGISTIC,
}
TIMED = ["dense-logistic", "dense-svm"]
COUNTED = [
    ("dense-logistic", "auto"),
    ("dense-svm", "auto"),
    ("dense-logistic", "lcd2"),
    ("sparse-logistic", "auto"),
    ("sparse-logistic", "lcd2"),
]


def write_dense(folder: Path, rows: int) -> None:
    random = np.random.default_rng(1)
    table = random.standard_normal((rows, COLUMNS + 1))
    margin = table[:, :-1] @ random.standard_normal(COLUMNS) + 5 * table[:, -1]
    table[:, -1] = np.where(margin > 0, 1, -1)
    np.save(folder / "dense.npy", table)


def write_sparse(folder: Path) -> None:
    random = np.random.default_rng(2)
    truth = random.standard_normal(SPARSE_COLUMNS)
    with open(folder / "sparse.libsvm", "w") as file:
        for _ in range(SPARSE_ROWS):
            columns = np.unique(random.choice(len(truth), SPARSE_ENTRIES))
            label = 1 if truth[columns].sum() > random.normal() else -1
            print(label, *(f"{j + 1}:1" for j in columns), file=file)


def prepare(folder: Path, rows: int) -> None:
    for package in ("../../cmd/lcdc", "./traffic"):
        subprocess.run(["go", "build", "-tags", "mpi", "-o", folder, package],
                       cwd=HERE, check=True)
    for name, text in PROBLEMS.items():
        (folder / f"{name}.lcd").write_text(text)
    write_dense(folder, rows)
    write_sparse(folder)


def on_ranks(folder: Path, ranks: int, *command: str) -> Any:
    """Return the JSON that a command prints."""
    launcher = ["mpirun", "--oversubscribe", "--bind-to", "none",
                "--mca", "btl", "self,vader",
                "--mca", "oob_tcp_if_include", "lo", "-n", str(ranks)]
    if os.geteuid() == 0:
        launcher.append("--allow-run-as-root")
    done = subprocess.run([*launcher, *command], cwd=folder, check=True,
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE)
    return json.loads(done.stdout)


def solve_command(problem: str) -> list[str]:
    return ["./lcdc", "solve", f"{problem}.lcd", "--threads", "1", "--json"]


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*cells: str) -> None:
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))


def megabytes(size: float) -> str:
    return f"{size / 1e6:.0f} MB"


def median_seconds(results: list[Any]) -> float:
    stages = [result["seconds"] for result in results]
    return float(statistics.median(s["compile"] + s["solve"] for s in stages))


def memory(folder: Path) -> None:
    data = (folder / "dense.npy").stat().st_size
    print_header("Ranks", "Share of the data", "Peak of the largest rank")
    for ranks in (1, 2, 3, 4):
        on_ranks(folder, ranks, sys.executable, str(HERE / "peak.py"),
                 *solve_command("dense-logistic"))
        peak = max(1024 * int((folder / f"peak.{rank}").read_text())
                   for rank in range(ranks))
        print_row(ranks, megabytes(data / ranks), megabytes(peak))


def speed(folder: Path, problem: str, repeats: int) -> None:
    results: dict[int, list[Any]] = {1: [], 2: []}
    for _ in range(repeats):
        for ranks, runs in results.items():
            runs.append(on_ranks(folder, ranks, *solve_command(problem)))
    seconds = {ranks: median_seconds(runs) for ranks, runs in results.items()}
    print_header("Problem", "Ranks", "Objective", "Iterations",
                 "Compile and solve", "Speed-up")
    for ranks, runs in results.items():
        print_row(problem, ranks, f"{runs[0]['objective']:.10g}",
                  runs[0]["iterations"], f"{seconds[ranks]:.2f} s",
                  f"{seconds[1] / seconds[ranks]:.2f}")


def traffic(folder: Path) -> None:
    print_header("Problem", "Unknowns", "Method", "Iterations",
                 "Calls per iteration", "Bytes per iteration")
    for problem, method in COUNTED:
        count = on_ranks(folder, 2, "./traffic", "-method", method,
                         "-max-iter", "50", f"{problem}.lcd")
        iterations = count["iterations"]
        print_row(problem, f"{count['unknowns']:,}", f"`{method}`", iterations,
                  f"{count['calls'] / iterations:.0f}",
                  f"{count['bytes'] / iterations:,.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=500_000,
                        help="rows of the dense data")
    parser.add_argument("--repeats", type=int, default=3,
                        help="timed runs, of which the median counts")
    parser.add_argument("--only", choices=["memory", "speed", "traffic"],
                        help="measure one table")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        prepare(folder, options.rows)
        if options.only in (None, "memory"):
            memory(folder)
        if options.only in (None, "speed"):
            for problem in TIMED:
                speed(folder, problem, options.repeats)
        if options.only in (None, "traffic"):
            traffic(folder)


if __name__ == "__main__":
    main()
