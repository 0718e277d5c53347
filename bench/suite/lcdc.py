"""Builds and runs lcdc: the command, and the timing program bench/measure."""

import functools
import json
import subprocess
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Optional, Sequence

from .data import DataFile, Unavailable, cache_folder

BENCH = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Job:
    """A file of bench/problems, with its data and its values of lambda."""

    problem: str
    data: Optional[DataFile]
    lambdas: Sequence[float]
    arrays: dict[str, Path] = field(default_factory=dict)
    tolerance: float = 1e-8
    # The array whose rows a prepared problem takes in turn.
    changing: Optional[str] = None

    @property
    def source(self) -> str:
        return str(BENCH / "problems" / f"{self.problem}.lcd")

    def exists(self) -> bool:
        return Path(self.source).exists()


@dataclass(frozen=True)
class Settings:
    runs: int
    profiles: Optional[Path]
    # How many of a workload's peers to run, or None for all.
    peers: Optional[int]


def output_of(command: list[str]) -> str:
    done = subprocess.run(command, cwd=BENCH.parent, capture_output=True,
                          text=True)
    if done.returncode != 0:
        raise Unavailable(f"{' '.join(command)} exited with "
                          f"{done.returncode}\n{done.stderr}")
    return done.stdout


@functools.cache
def built(package: str) -> str:
    program = str(cache_folder() / Path(package).name)
    output_of(["go", "build", "-o", program, package])
    return program


def measure(kind: str, job: Job, name: str, settings: Settings) -> Any:
    command = [built("./bench/measure"), "-problem", job.source,
               "-tol", repr(job.tolerance), "-runs", str(settings.runs),
               *(f"-lambda={value!r}" for value in job.lambdas),
               *(f"-array={key}={path}" for key, path in job.arrays.items())]
    if job.data:
        command += ["-data", str(job.data.path)]
    if job.data and job.data.positive is not None:
        command += ["-positive", str(job.data.positive)]
    if job.changing:
        command += ["-changing", job.changing]
    if settings.profiles:
        command += ["-cpuprofile", str(settings.profiles / f"{name}.prof")]
    return json.loads(output_of([*command, kind]))


def solve_command(job: Job, *flags: str) -> list[str]:
    command = [built("./cmd/lcdc"), "solve", job.source, "--quiet", *flags]
    if job.data:
        command += ["--data", f"A,b={job.data.path}"]
    return command + [f"--set=lambda={value!r}" for value in job.lambdas]


def whole_process(job: Job, runs: int, *flags: str) -> Any:
    """Returns the command's result, with its best wall time as seconds."""
    model = cache_folder() / "model.json"
    command = solve_command(job, "--out", str(model), *flags)
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        output_of(command)
        times.append(time.perf_counter() - start)
    result = json.loads(model.read_text())
    return result | {"seconds": min(times), "x": result["variables"]["x"]}


def peak_bytes(job: Job, *flags: str) -> int:
    """Asks GNU time, since a child of Python would inherit Python's peak."""
    record = cache_folder() / "peak.txt"
    output_of(["/usr/bin/time", "-f", "%M", "-o", str(record),
               *solve_command(job, *flags)])
    return 1024 * int(record.read_text())
