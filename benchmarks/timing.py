"""What the benchmarks share: timing, and calls into the peers' environment."""

import argparse
import json
import os
import subprocess
import time
from pathlib import Path

ONE_CORE = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MPLBACKEND": "agg"}


def fastest(work, repeats=3):
    """The least of several timings, s, and the last result. The first call may compile, so it is never the only one."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return min(seconds), result


def peers(parser=None):
    """A function that runs one of the peer scripts with the Python named by --peers, and returns its JSON."""
    parser = parser or argparse.ArgumentParser()
    parser.add_argument("--peers", required=True, help="the Python of an environment that holds peers.txt")
    python = parser.parse_args().peers

    def ask(script, *arguments):
        command = [python, "-W", "ignore", Path(__file__).with_name(script), *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, env=os.environ | ONE_CORE)
        if done.returncode:
            raise SystemExit(done.stderr)
        return json.loads(done.stdout.splitlines()[-1])

    return ask
