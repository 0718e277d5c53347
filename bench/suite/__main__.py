"""Runs lcdc beside the specialised solvers, and prints Markdown tables."""

import argparse
import os
import sys
from pathlib import Path

from . import machine
from .budgets import BUDGETS
from .contest import contest
from .data import Unavailable
from .lcdc import Settings
from .libraries import LIBRARIES, library_contest
from .tables import Tables
from .validation import validation
from .workloads import WORKLOADS

NAMES = [*WORKLOADS, *LIBRARIES, "cv", *BUDGETS]
PEERS = {"none": 0, "fastest": 1, "all": None}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="bench/run", description=__doc__,
        epilog="LCDC_DATASETS names a folder with libsvm/a9a, w8a, mushrooms "
        "and news20.bz2, with Netlib as lp/*.mps.gz and CBLIB as "
        "cone/*.cbf.gz. micromamba installs Clarabel, HiGHS and OSQP. They, "
        "the generated data (2 GB) and the programs are kept in "
        "LCDC_BENCH_CACHE, by default ~/.cache/lcdc-bench.")
    parser.add_argument("names", nargs="*", metavar="WORKLOAD",
                        help=f"any of {', '.join(NAMES)} (default: all)")
    parser.add_argument("--peers", choices=PEERS, default="fastest",
                        help="which peers to run (default: the one that was "
                        "fastest when all last ran)")
    parser.add_argument("--runs", type=int, default=7,
                        help="how many runs to take the best of; what takes "
                        "over a second runs once (default: 7)")
    parser.add_argument("--cpuprofile", type=Path, metavar="FOLDER",
                        help="write lcdc's profiles there, as WORKLOAD.prof")
    arguments = parser.parse_args()
    for name in set(arguments.names) - set(NAMES):
        parser.error(f"no workload {name}; choose from {', '.join(NAMES)}")
    if arguments.runs < 1:
        parser.error("--runs must be at least 1")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    profiles = arguments.cpuprofile and arguments.cpuprofile.resolve()
    if profiles:
        profiles.mkdir(parents=True, exist_ok=True)
    settings = Settings(arguments.runs, profiles, PEERS[arguments.peers])
    tables = Tables()
    load, exit_code = os.getloadavg()[0], 0
    for name in arguments.names or NAMES:
        try:
            if name in WORKLOADS:
                contest(name, WORKLOADS[name], settings, tables)
            elif name in LIBRARIES:
                library_contest(LIBRARIES[name], settings, tables)
            elif name == "cv":
                validation(settings, tables)
            else:
                BUDGETS[name](settings, tables.budgets)
        except Unavailable as reason:
            print(f"{name}: {reason}", file=sys.stderr)
            exit_code = 1
    print(f"{machine.hardware()}; {machine.versions()}. Best of "
          f"{settings.runs} runs; load average {load:.1f} at the start.\n")
    print(tables.markdown())
    return exit_code


if __name__ == "__main__":
    sys.exit(main())
