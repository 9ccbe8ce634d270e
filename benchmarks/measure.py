"""`pyfmu measure` on simulated captures of growing length, beside NumPy's loadtxt, which only reads them.

Usage: python benchmarks/measure.py [MILLIONS_OF_SAMPLES ...]
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

PERIOD = 50_000  # samples of 1 ns


def write_capture(path, samples):
    """A pulse in each period, with 1 % of noise."""
    k, random = np.arange(PERIOD), np.random.default_rng(0)
    current = np.interp(k, [10_100, 10_200, 35_000, 35_100], [50, 0, 0, 50])
    voltage = np.interp(k, [10_000, 10_100, 35_100, 35_200], [0, 600, 600, 0]) - 100 * np.gradient(current)
    noisy = zip(random.normal(voltage, 6).tolist(), random.normal(current, 0.5).tolist(), strict=True)
    cells = [f",{v:.1f},{i:.2f}\n" for v, i in noisy]
    with path.open("w") as file:
        file.write("TIME,Vce,Ic\n")
        for first in range(0, samples, PERIOD):
            file.write("".join([f"{n}.0e-09{cell}" for n, cell in enumerate(cells, first)]))


def timed(*arguments):
    """The output of a Python process, and its elapsed seconds, processor seconds and peak megabytes."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(arguments)} failed")
    cost = (time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
    return output, "{:7.1f} s {:7.1f} s {:6.0f} MB".format(*cost)


def main():
    print("   samples  events   measure: elapsed, processor, memory   loadtxt: the same")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "capture.csv"
        for millions in map(float, sys.argv[1:] or (1, 3, 10)):
            write_capture(path, round(millions * 1e6))
            output, ours = timed("-m", "pyfmu", "measure", str(path), "--json")
            _, peer = timed("-c", "import sys, numpy; numpy.loadtxt(sys.argv[1], delimiter=',', skiprows=1)", str(path))
            found = json.loads(output)
            print(f"{found['samples']:10,} {len(found['events']):7}   {ours:38}{peer}", flush=True)


if __name__ == "__main__":
    main()
