"""One double pulse on every engine, and on the native cell FMU under CVODE, in one run.

Usage: python benchmarks/engines.py [ENGINE ...]
"""

import resource
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace

import numpy as np

import pyfmu
from pyfmu.circuits.system import Waveforms
from pyfmu.studies.bench import Bench
from pyfmu.studies.double_pulse import LEAD_TIME, measure

DEVICE = pyfmu.load_device("SKM400GA173D")
POINT = {"vdc": 800, "current": 100, "rg": 5, "stray": 60e-9, "off_time": 30e-6, "on_time": 10e-6}
ENERGIES = ("e_on_J", "e_off_J", "e_rec_J")
ENTRANTS = ("kernel", "kernel-coarse", "fmu", "cvode", "reference", "modelica", "ngspice")


def under_cvode():
    """The cell as Model Exchange. FMPy reports on an even grid, so its time includes that output."""
    import fmpy

    device = replace(DEVICE, circuit=replace(DEVICE.circuit, stray=POINT["stray"]))
    on_at = LEAD_TIME + POINT["off_time"]
    end = on_at + POINT["on_time"]
    times, gate = [0, LEAD_TIME, LEAD_TIME, on_at, on_at, end], [1.0, 1, 0, 0, 1, 1]
    inputs = np.rec.fromarrays(
        [times, gate, [800.0] * 6, [100.0] * 6, [298.15] * 6], names="time,gate,v_bus,i_load,t_coolant"
    )
    with tempfile.TemporaryDirectory() as folder:
        cell = next(path for path in pyfmu.export_device(device, "native-fmu", folder) if "cell" in path.name)
        options = {"fmi_type": "ModelExchange", "output_interval": 10e-9, "relative_tolerance": 1e-5, "input": inputs}
        unpacked = fmpy.extract(cell, f"{folder}/unpacked")
        began = time.perf_counter()
        result = fmpy.simulate_fmu(unpacked, stop_time=end, **options)
        seconds = time.perf_counter() - began
    bench = Bench.checked(device, None, device.circuit.wiring(), 800, 100, 25)
    waveforms = Waveforms(result["time"], {name: result[name] for name in result.dtype.names}, seconds)
    return measure(bench, waveforms, on_at, "iec")[0]


def run(entrant):
    if entrant == "cvode":
        return under_cvode()
    options = {"tolerance": 3e-3} if entrant == "kernel-coarse" else {"engine": entrant}
    return pyfmu.double_pulse(DEVICE, **options, **POINT).figures


def whole_process(words):
    def once():
        began = time.perf_counter()
        subprocess.run([sys.executable, "-m", "pyfmu", *words.split()], check=True, capture_output=True)
        return time.perf_counter() - began

    return statistics.median(once() for _ in range(5))


def main():
    tight = pyfmu.double_pulse(DEVICE, tolerance=1e-7, **POINT).figures
    print("| Engine | Solve time | Over the kernel | Worst energy error | This process so far |\n|---|---|---|---|---|")
    kernel = None
    for entrant in ["kernel", *(name for name in sys.argv[1:] or ENTRANTS if name != "kernel")]:
        runs = [run(entrant) for _ in range(30 if "kernel" in entrant else 1)]
        seconds = statistics.median(each["solve_time_s"] for each in runs)
        kernel = kernel or seconds
        error = max(abs(runs[0][key] / tight[key] - 1) for key in ENERGIES)
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"| `{entrant}` | {seconds * 1e3:.1f} ms | {seconds / kernel:.1f} | {error:.2%} | {megabytes:.0f} MB |")
    for words in ("--help", "dpt SKM400GA173D --vdc 800 --current 100"):
        print(f"pyfmu {words}: {whole_process(words):.2f} s")


if __name__ == "__main__":
    main()
