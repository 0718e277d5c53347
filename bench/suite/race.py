"""Times a peer at the loosest tolerance that reaches the target error."""

import math
import multiprocessing
import os
import signal
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Iterator, Optional

from threadpoolctl import threadpool_limits

from .peers import Peer, Solver
from .reference import Judge

TARGET_ERROR = 1e-8
TOLERANCES = [10 ** (-half_decades / 2) for half_decades in range(2, 37)]
# A peer is given up once a single run takes this many times the best so far.
PATIENCE = 5
SHORTEST_WAIT, LONGEST_WAIT = 3.0, 120.0


@dataclass(frozen=True)
class Timing:
    tolerance: float
    seconds: float
    error: float

    @property
    def reached(self) -> bool:
        return self.error <= TARGET_ERROR


@dataclass(frozen=True)
class Entry:
    """A peer's best timing, or else the reason that it has none."""

    name: str
    best: Optional[Timing]
    failure: str


def race(peers: dict[str, Peer], judge: Judge, runs: int) -> Iterator[Entry]:
    fastest = math.inf
    for name, peer in peers.items():
        limit = min(max(PATIENCE * fastest, SHORTEST_WAIT), LONGEST_WAIT)
        entry = run_apart(name, peer, judge, runs, limit)
        if entry.best:
            fastest = min(fastest, entry.best.seconds)
        yield entry


def run_apart(name: str, peer: Peer, judge: Judge, runs: int,
              limit: float) -> Entry:
    """Uses a process of its own, since compiled code cannot be stopped."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=serve, args=(peer, judge, runs, sender))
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
    failure = f"over {limit:.1f} s"
    try:
        receiver.recv()  # the peer has prepared its data
        while receiver.poll(limit):
            timing = receiver.recv()
            if timing is None:
                least = min(timing.error for timing in timings)
                failure = f"gets no closer than {least:.0e}"
                break
            timings.append(timing)
    except EOFError:
        failure = "failed"
    reached = (timing for timing in timings if timing.reached)
    best = min(reached, key=lambda timing: timing.seconds, default=None)
    return Entry(name, best, failure)


def serve(peer: Peer, judge: Judge, runs: int, sender: Connection) -> None:
    solver = peer(judge.objective)
    sender.send("ready")
    for timing in trials(solver, judge, runs):
        sender.send(timing)
    sender.send(None)


def trials(solver: Solver, judge: Judge, runs: int) -> Iterator[Timing]:
    def attempt(tolerance: float) -> Timing:
        answer = solver(tolerance)
        return Timing(tolerance, answer.seconds, judge.error(answer.x))

    for tolerance in TOLERANCES:
        timing = attempt(tolerance)
        yield timing
        if timing.reached:
            break
    else:
        return
    # On small matrices BLAS is faster with one thread than with all.
    for threads in (None, 1):
        with threadpool_limits(threads):
            yield from (attempt(tolerance) for _ in range(runs))
