"""Races lcdc cv against cv.glmnet, on the same folds and values of λ."""

import json
import os
import time
from pathlib import Path

import numpy as np
from scipy import io, sparse

from . import data, lcdc
from .data import Unavailable
from .tables import Tables, duration

TITLE = "Ten-fold cross-validation of an elastic-net logistic path, a9a"
FOLDS = 10
# These are glmnet's defaults for a path.
VALUES, RANGE = 100, 1e-4
# The peer stops at its default threshold, and so is less accurate.
SCORE_TOLERANCE = 1e-3
# Each run takes seconds, and the peer runs once.
MOST_RUNS = 3


def validation(settings: lcdc.Settings, tables: Tables) -> None:
    file = data.public("a9a")
    features, target = file.load()
    centred = (target - target.mean()) / 2
    largest = float(2 * np.abs(features.T @ centred).max() / len(target))
    command = [lcdc.built("./cmd/lcdc"), "cv", "--quiet", "--json",
               lcdc.Job("elastic-logistic", file, []).source,
               "--data", f"A,b={file.path}", "--score", "loss",
               "--sweep", f"lambda={largest!r}:{RANGE * largest!r}:{VALUES}",
               "--folds", str(FOLDS), "--no-shuffle"]
    runs, seconds = min(settings.runs, MOST_RUNS), np.inf
    for _ in range(runs):
        start = time.perf_counter()
        ours = json.loads(lcdc.output_of(command))
        seconds = min(seconds, time.perf_counter() - start)
    tables.lcdc.add("cv", duration(seconds), ours["result"]["status"],
                    "", "", "")
    if settings.peers == 0:
        return
    table = data.cached("a9a.mtx", lambda path: io.mmwrite(
        str(path), sparse.hstack([target[:, None], features])))
    times = {}
    choices = sorted({1, len(os.sched_getaffinity(0))}, reverse=True)
    for cores in choices[:settings.peers]:
        name = f"cv.glmnet on {cores} core" + "s" * (cores > 1)
        times[name], *scores = glmnet(table, cores, ours["values"])
        difference = np.abs(np.array(scores) / ours["mean"] - 1).max()
        tables.peers.add("cv", name, duration(times[name]), "1e-07",
                         f"scores differ by {difference:.0e}")
        if difference > SCORE_TOLERANCE:
            raise Unavailable(f"the scores differ by {difference:.1e}")
    tables.add_race(TITLE, seconds, ours["result"]["status"], times, "")


def glmnet(table: Path, cores: int, values: list[float]) -> list[float]:
    """Returns the seconds, and then the score of each value."""
    script = Path(__file__).with_name("cv.R")
    reply = lcdc.output_of(["Rscript", str(script), str(table), str(FOLDS),
                            str(cores), *map(repr, values)])
    return [float(word) for word in reply.split()]
