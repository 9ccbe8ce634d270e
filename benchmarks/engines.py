"""One double pulse on each engine, in one run: solve time, agreement and peak memory.

Usage: python benchmarks/engines.py [ENGINE ...]
"""

import resource
import statistics
import sys

import pyfmu
from pyfmu.engines import ENGINES

POINT = {"vdc": 800, "current": 100, "rg": 5, "stray": 60e-9}
ENERGIES = ("e_on_J", "e_off_J", "e_rec_J")


def main():
    tight = pyfmu.double_pulse("SKM400GA173D", tolerance=1e-7, **POINT).figures
    print("engine      solve time   over kernel   worst energy error   peak memory so far")
    fastest = None
    for engine in ["kernel", *(name for name in sys.argv[1:] or ENGINES if name != "kernel")]:
        repeats = 30 if engine == "kernel" else 3
        runs = [pyfmu.double_pulse("SKM400GA173D", engine=engine, **POINT).figures for _ in range(repeats)]
        seconds = statistics.median(run["solve_time_s"] for run in runs)
        fastest = fastest or seconds
        error = max(abs(runs[0][key] / tight[key] - 1) for key in ENERGIES)
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"{engine:10} {seconds * 1e3:8.1f} ms {seconds / fastest:11.0f} x {error:18.3%} {megabytes:17.0f} MB")


if __name__ == "__main__":
    main()
