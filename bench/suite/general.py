"""The general solvers, which conda-forge installs with their own Python."""

import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .data import Unavailable, cache_folder
from .lcdc import BENCH, output_of
from .peers import Answer

PACKAGES = {"Clarabel": "clarabel", "HiGHS": "highspy", "OSQP": "osqp"}
CLARABEL, OSQP = "Clarabel", "OSQP, warm"
SIMPLEX, INTERIOR = "HiGHS's simplex method", "HiGHS's interior method"


def environment() -> Path:
    return cache_folder() / "general-solvers"


def python() -> Path:
    """Installs the solvers on first use."""
    program = environment() / "bin" / "python"
    if not program.exists():
        if not shutil.which("micromamba"):
            raise Unavailable("micromamba must be on the PATH, to install "
                              + ", ".join(PACKAGES))
        output_of(["micromamba", "create", "-y", "-p", str(environment()),
                   "-c", "conda-forge", "python=3.12", "scipy",
                   *PACKAGES.values()])
    return program


def versions() -> list[str]:
    records = environment() / "conda-meta"
    return [f"{name} {record.name.split('-')[1]}"
            for name, package in PACKAGES.items()
            for record in records.glob(f"{package}-[0-9]*.json")]


@dataclass(frozen=True)
class Verdict(Answer):
    solved: bool


class Server:
    """Talks to serve_general.py, which times itself."""

    def __init__(self, solver: str, problem: Path) -> None:
        self.process = subprocess.Popen(
            [python(), "-m", "suite.serve_general", solver, problem],
            cwd=BENCH, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
            text=True)

    def __call__(self, tolerance: float) -> Verdict:
        assert self.process.stdout
        print(tolerance, file=self.process.stdin, flush=True)
        reply = np.array(self.process.stdout.readline().split(), float)
        if len(reply) < 2:
            raise Unavailable("a general solver failed")
        return Verdict(reply[0], reply[2:], bool(reply[1]))


def solve_once(solver: str, problem: Path, tolerance: float) -> Verdict:
    server = Server(solver, problem)
    with server.process:
        return server(tolerance)
