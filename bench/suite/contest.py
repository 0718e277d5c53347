"""Runs one workload through lcdc and its peers."""

import numpy as np

from . import lcdc
from .data import Unavailable
from .race import TARGET_ERROR, Entry, race
from .reference import judge_for
from .tables import Tables, duration, verdict
from .workloads import WORKLOADS, Workload


def contest(name: str, settings: lcdc.Settings, alone: bool,
            tables: Tables) -> None:
    workload = WORKLOADS[name]
    file = workload.source()
    judge = judge_for(name, workload.objective(file))
    job = lcdc.Job(workload.problem, file, judge.objective.strength)
    if workload.whole_process:
        result = lcdc.whole_process(job, settings.runs)
    else:
        result = lcdc.measure("solve", job, name, settings)
    error = judge.error(np.array(result["x"]))
    tables.lcdc.add(name, duration(result["seconds"]), result["status"],
                    str(result["iterations"]), str(result.get("passes", "")),
                    f"{error:.0e}")
    if error > TARGET_ERROR:
        raise Unavailable(f"lcdc's answer has an error of {error:.1e}")
    if alone:
        return
    times = {}
    for entry in race(workload.rivals(file), judge, settings.runs):
        tables.peers.add(name, entry.name, *describe(entry))
        if entry.best:
            times[entry.name] = entry.best.seconds
    tables.races.add(workload.title, duration(result["seconds"]),
                     *standing(workload, result["seconds"], times))


def describe(entry: Entry) -> list[str]:
    if not entry.best:
        return [entry.failure, "", ""]
    return [duration(entry.best.seconds), f"{entry.best.tolerance:.0e}",
            f"{entry.best.error:.0e}"]


def standing(workload: Workload, seconds: float,
             times: dict[str, float]) -> list[str]:
    if not times:
        raise Unavailable("no peer reached the target error")
    fastest = min(times, key=times.__getitem__)
    ratio = times[fastest] / seconds
    return [fastest, duration(times[fastest]), f"{ratio:.2f}×",
            f"{workload.target}×", verdict(ratio >= workload.target)]
