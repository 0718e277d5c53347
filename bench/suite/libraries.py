"""Contests on whole libraries of programmes, at the default tolerances."""

import gzip
import json
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

import numpy as np

from . import cbf, general
from .data import Unavailable, cached
from .lcdc import Settings, built
from .tables import Tables, duration

TOLERANCE, TIME_LIMIT, SHIFT = 1e-8, 20, 0.01
VERDICTS = "optimal", "converged", "infeasible", "unbounded"


@dataclass(frozen=True)
class Library:
    title: str
    # The files under LCDC_DATASETS, and what writes one in the peer's form.
    pattern: str
    convert: Callable[[Path], Path]
    peer: str


def unpacked(file: Path) -> Path:
    return cached(file.stem, lambda path: path.write_bytes(
        gzip.decompress(file.read_bytes())))


def from_cbf(file: Path) -> Path:
    return cached(f"{file.stem}.npz", lambda path: cbf.read(file).save(path))


LIBRARIES = {
    "netlib": Library("Netlib", "lp/*.mps.gz", unpacked, general.INTERIOR),
    "cblib": Library("CBLIB", "cone/*.cbf.gz", from_cbf, general.CLARABEL),
}


def by_lcdc(file: Path) -> tuple[float, str]:
    """Counts a solve without a verdict with the time limit."""
    done = subprocess.run(
        [built("./cmd/lcdc"), "solve", file, "--json", "--quiet",
         f"--timeout={TIME_LIMIT}"], capture_output=True, text=True)
    if not done.stdout:
        raise Unavailable(done.stderr)
    result = json.loads(done.stdout)
    seconds = result["seconds"]["compile"] + result["seconds"]["solve"]
    solved = result["status"] in VERDICTS
    return seconds if solved else TIME_LIMIT, result["status"]


def shifted_mean(seconds: list[float]) -> float:
    return float(np.exp(np.mean(np.log(np.add(seconds, SHIFT))))) - SHIFT


def library_contest(library: Library, settings: Settings,
                    tables: Tables) -> None:
    """Takes the files that the peer solves, each once."""
    folder = os.environ.get("LCDC_DATASETS")
    files = sorted(Path(folder).glob(library.pattern)) if folder else []
    ours, theirs, statuses = [], [], []
    for file in files:
        if settings.peers != 0:
            answer = general.solve_once(library.peer, library.convert(file),
                                        TOLERANCE)
            if not answer.solved:
                tables.peers.add(file.name, library.peer, "failed", "", "")
                continue
            tables.peers.add(file.name, library.peer, duration(answer.seconds),
                             f"{TOLERANCE:.0e}", "")
            theirs.append(answer.seconds)
        seconds, status = by_lcdc(file)
        tables.lcdc.add(file.name, duration(seconds), status, "", "", "")
        ours.append(seconds)
        statuses.append(status)
    if not ours:
        raise Unavailable("set LCDC_DATASETS to a folder with "
                          + library.pattern)
    counts = (f"{statuses.count(s)} {s}" for s in dict.fromkeys(statuses))
    tables.add_race(f"{library.title}, {len(ours)} problems",
                    shifted_mean(ours), ", ".join(counts),
                    {library.peer: shifted_mean(theirs)} if theirs else {}, "")
