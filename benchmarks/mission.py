"""`pyfmu mission` on an inverter's profile at 1 s steps, beside NumPy's loadtxt, which only reads the file.

Usage: python benchmarks/mission.py [DAYS ...]
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

DAY = 86_400
LONGEST_FOR_PEER = 40  # days; it holds the whole file
OPTIONS = (
    "--topology",
    "inverter",
    "--switching-frequency",
    "2k",
    "--sink-resistance",
    "0.01",
    "--life",
    "3e5,5,0.6",
    "--json",
)


def write_profile(path, days):
    """A made-up day of sun and gusts, repeated. Every value changes in every row."""
    second, random = np.arange(DAY), np.random.default_rng(0)
    sun = np.sin(np.pi * second / DAY) ** 2
    gusts = np.convolve(random.normal(size=DAY), np.ones(100) / 10, "same")
    current = np.clip(60 + 110 * sun + 25 * gusts + random.normal(0, 3, DAY), 1, 280)
    columns = second, current, random.normal(920, 5, DAY), 30 + 20 * sun + random.normal(0, 0.1, DAY)
    rows = [f"{s % 100:02d},{i:.1f},{v:.0f},{t:.1f}\n" for s, i, v, t in zip(*columns, strict=True)]
    hundreds = [["", *rows[first : first + 100]] for first in range(0, DAY, 100)]
    with path.open("w") as file:
        file.write("time_s,current_A,vdc_V,coolant_C\n")
        for k in range(days * len(hundreds)):
            file.write(str(k).join(hundreds[k % len(hundreds)]))


def timed(*arguments):
    """The output of a Python process, and its elapsed seconds, processor seconds and peak megabytes."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(arguments)} failed")
    return output, time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main(lengths):
    print("| Days | Rows | File | Program | Elapsed | Processor | Memory |\n|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "profile.csv")
        command = ("-m", "pyfmu", "mission", "SKM400GA173D", str(path), *OPTIONS)
        write_profile(path, 1)
        timed(*command)  # fills the cache
        for days in lengths:
            write_profile(path, days)
            output, *cost = timed(*command)
            if json.loads(output)["duration_s"] != days * DAY - 1:
                sys.exit("rows were lost")
            costs = {"pyfmu": cost}
            if days <= LONGEST_FOR_PEER:
                _, *costs["loadtxt"] = timed(
                    "-c", f"import numpy; numpy.loadtxt({str(path)!r}, delimiter=',', skiprows=1)"
                )
            for program, (elapsed, processor, memory) in costs.items():
                size = f"{days} | {days * DAY:,} | {path.stat().st_size / 1e6:.0f} MB"
                print(f"| {size} | {program} | {elapsed:.1f} s | {processor:.1f} s | {memory:.0f} MB |", flush=True)


if __name__ == "__main__":
    main([int(days) for days in sys.argv[1:]] or [4, 36, 365])
