"""Times a peer at the loosest tolerance that reaches the target error."""

import math
import multiprocessing
import os
import signal
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Callable, Iterator, Optional

from threadpoolctl import threadpool_limits

from .data import Vector, cache_folder
from .peers import Solver

TOLERANCES = [10 ** (-half_decades / 2) for half_decades in range(2, 37)]
# A peer is given up once a single run takes this many times the best so far.
PATIENCE = 5
SHORTEST_WAIT, LONGEST_WAIT = 3.0, 120.0
# A run of more seconds than this is not repeated.
SLOW = 1.0

# Puts the data into a peer's form, which is not timed.
Rival = Callable[[], Solver]


@dataclass(frozen=True)
class Judge:
    """Gives the relative error of an answer, and the one to reach."""

    workload: str
    error: Callable[[Vector], float]
    target: float


@dataclass(frozen=True)
class Timing:
    tolerance: float
    seconds: float
    error: float
    reached: bool


@dataclass(frozen=True)
class Entry:
    """A peer's best timing, or else the reason that it has none."""

    name: str
    best: Optional[Timing]
    failure: str
    # The closest run of a peer that ends short of the target.
    closest: Optional[Timing] = None


def race(peers: dict[str, Rival], judge: Judge, runs: int) -> Iterator[Entry]:
    fastest = math.inf
    for name, peer in peers.items():
        limit = min(max(PATIENCE * fastest, SHORTEST_WAIT), LONGEST_WAIT)
        entry = run_apart(name, peer, judge, runs, limit)
        if entry.best:
            fastest = min(fastest, entry.best.seconds)
        yield entry


def run_apart(name: str, peer: Rival, judge: Judge, runs: int,
              limit: float) -> Entry:
    """Uses a process of its own, since compiled code cannot be stopped."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=serve,
                            args=(name, peer, judge, runs, sender))
    child.start()
    sender.close()
    assert child.pid
    os.setpgid(child.pid, child.pid)
    try:
        return collect(name, receiver, limit)
    finally:
        os.killpg(child.pid, signal.SIGKILL)
        child.join()


def collect(name: str, receiver: Connection, limit: float) -> Entry:
    timings: list[Timing] = []
    failure, closest = f"over {limit:.1f} s", None
    try:
        receiver.recv()  # the peer has prepared its data
        while receiver.poll(limit):
            timing = receiver.recv()
            if timing is None:
                closest = min(timings, key=lambda timing: timing.error)
                failure = f"gets no closer than {closest.error:.0e}"
                break
            timings.append(timing)
    except EOFError:
        failure = "failed"
    reached = (timing for timing in timings if timing.reached)
    best = min(reached, key=lambda timing: timing.seconds, default=None)
    return Entry(name, best, failure, closest)


def serve(name: str, peer: Rival, judge: Judge, runs: int,
          sender: Connection) -> None:
    solver = peer()
    sender.send("ready")
    for timing in trials(name, solver, judge, runs):
        sender.send(timing)
    sender.send(None)


def trials(name: str, solver: Solver, judge: Judge,
           runs: int) -> Iterator[Timing]:
    """Keeps the tolerance that it finds, so that the next search is short."""
    def attempt(tolerance: float) -> Timing:
        answer = solver(tolerance)
        error = judge.error(answer.x)
        return Timing(tolerance, answer.seconds, error, error <= judge.target)

    found = cache_folder() / f"tolerance of {name} on {judge.workload}"
    loosest = float(found.read_text()) if found.exists() else math.inf
    least = math.inf
    for tolerance in (t for t in TOLERANCES if t <= loosest):
        timing = attempt(tolerance)
        yield timing
        if timing.reached:
            break
        if timing.seconds > SHORTEST_WAIT and timing.error > least / 2:
            return  # it has met a limit of its own
        least = min(least, timing.error)
    else:
        return
    found.write_text(repr(tolerance))
    # On small matrices BLAS is faster with one thread than with all.
    for threads in (None, 1) if timing.seconds < SLOW else ():
        with threadpool_limits(threads):
            yield from (attempt(tolerance) for _ in range(runs))
