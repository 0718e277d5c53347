"""Describes the hardware and the versions that the figures belong to."""

import os
from pathlib import Path

from . import general
from .lcdc import output_of

PACKAGES = {"NumPy": "python3-numpy", "SciPy": "python3-scipy",
            "scikit-learn": "python3-sklearn", "LIBLINEAR": "liblinear-tools",
            "glmnet": "r-cran-glmnet", "quantreg": "r-cran-quantreg",
            "survival": "r-cran-survival",
            "CVXOPT": "python3-cvxopt", "OpenBLAS": "libopenblas0-pthread"}


def hardware() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    facts = {key.strip(): value.strip()
             for key, _, value in (line.partition(":") for line in lines)}
    flags = facts.get("flags", "").split()
    vectors = [name for name, flag in
               [("AVX2", "avx2"), ("AVX-512", "avx512f")] if flag in flags]
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return ", ".join([facts.get("model name", os.uname().machine),
                      f"{len(os.sched_getaffinity(0))} cores", *vectors,
                      f"{memory / 2**30:.0f} GiB"])


def versions() -> str:
    query = ["dpkg-query", "-W", "-f", "${source:Upstream-Version}"]
    peers = (f"{name} {output_of([*query, package]).split('+')[0]}"
             for name, package in PACKAGES.items())
    return ", ".join([output_of(["go", "env", "GOVERSION"]).strip(), *peers,
                      *general.versions()])
