"""Runs one workload through lcdc and its peers."""

from dataclasses import dataclass, replace
from typing import Any, Callable, Optional

import numpy as np

from . import lcdc
from .data import Unavailable
from .race import Entry, Judge, Rival, race
from .reference import Error
from .tables import Tables, duration


@dataclass(frozen=True)
class Contest:
    """A job, whose tolerance is also the error that peers must reach."""

    job: lcdc.Job
    error: Error
    # The fastest comes first, so that slow peers are given up early.
    rivals: dict[str, Rival]
    # If set, the whole command is timed, with these flags.
    flags: Optional[list[str]] = None


@dataclass(frozen=True)
class Workload:
    title: str
    # Loads the data, given the workload's name.
    prepare: Callable[[str], Contest]


def contest(name: str, workload: Workload, settings: lcdc.Settings,
            tables: Tables) -> None:
    c = workload.prepare(name)

    def run(label: str, job: lcdc.Job) -> Any:
        if c.flags is None:
            kind = "again" if job.changing else "solve"
            return lcdc.measure(kind, job, label, settings)
        return lcdc.whole_process(job, settings.runs, *c.flags)

    result = run(name, c.job)
    error = c.error(np.array(result["x"]))
    tables.lcdc.add(name, *figures(result), f"{error:.0e}")
    if error > c.job.tolerance:
        raise Unavailable(f"lcdc's answer has an error of {error:.1e}")
    variant = replace(c.job, problem=c.job.problem + "-intercept")
    intercept = ""
    if variant.exists():
        second = run(name + "-intercept", variant)
        tables.lcdc.add(name + "-intercept", *figures(second), "")
        intercept = f"{duration(second['seconds'])}, {second['status']}"
    rivals, times = dict(list(c.rivals.items())[:settings.peers]), {}
    short = {}
    judge = Judge(name, c.error, c.job.tolerance)
    for entry in race(rivals, judge, settings.runs):
        tables.peers.add(name, entry.name, *describe(entry))
        if entry.best:
            times[entry.name] = entry.best.seconds
        elif entry.closest:
            short[f"{entry.name}, which {entry.failure}"] = (
                entry.closest.seconds)
    times = times or short
    tables.add_race(workload.title, result["seconds"], result["status"],
                    times, intercept)
    if rivals and not times:
        raise Unavailable("no peer reached the target error")


def figures(result: Any) -> list[str]:
    return [duration(result["seconds"]), result["status"],
            str(result["iterations"]), str(result.get("passes", ""))]


def describe(entry: Entry) -> list[str]:
    if not entry.best:
        return [entry.failure, "", ""]
    return [duration(entry.best.seconds), f"{entry.best.tolerance:.0e}",
            f"{entry.best.error:.0e}"]
