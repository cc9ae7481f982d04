"""What the benchmarks share: a timer, a way to call Dynare, and the row that they report."""

import os
import statistics
import subprocess
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


@dataclass(frozen=True)
class Comparison:
    """Seconds for one piece of work, ours and a peer's, measured in the same run."""

    work: str
    ours: float
    peer: str
    theirs: float


def median_seconds(work: Callable[[], object], repeats: int) -> float:
    """The median wall-clock time of a call, after one call to warm up."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def peak_bytes(work: Callable[[], object]) -> int:
    """The most memory that Python and numpy hold during a call."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def output_of(command: list[str], folder: Path) -> str:
    """Run a program on one thread and return what it printed."""
    return subprocess.run(
        command, cwd=folder, env=os.environ | ONE_THREAD, check=True, capture_output=True, text=True
    ).stdout


def run_octave(code: str, folder: Path) -> str:
    """Run Octave code, such as ``dynare model``, in a folder."""
    return output_of(["octave", "--no-gui", "--quiet", "--eval", code], folder)
