"""Run a command as one rank, and leave its peak memory in KiB in peak.RANK.

This is apart from run.py because a child's peak includes that of its parent.
"""
import os
import resource
import subprocess
import sys
from pathlib import Path

code = subprocess.call(sys.argv[1:], close_fds=False)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
Path(f"peak.{os.environ['OMPI_COMM_WORLD_RANK']}").write_text(str(peak))
sys.exit(code)
