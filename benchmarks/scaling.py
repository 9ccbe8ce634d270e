"""How cost grows with the Fourier order and the number of pulses, and whether FMUs keep their memory flat."""

import os
import tempfile
import time
import warnings
from pathlib import Path

import fmpy

import pyfmu

DEVICE = "2MBI300XBE120-50"


def megabytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


def started(folder, description):
    fmu = fmpy.instantiate_fmu(folder, description, "CoSimulation")
    fmu.setupExperiment()
    fmu.enterInitializationMode()
    fmu.exitInitializationMode()
    return fmu


def repeated(title, count, action):
    for _ in range(count // 10):
        action()
    before, began = megabytes(), time.perf_counter()
    for _ in range(count):
        action()
    print(f"| {count:,} {title} | {time.perf_counter() - began:.1f} s | {megabytes() - before:+.1f} MB |", flush=True)


def main():
    warnings.simplefilter("ignore", pyfmu.PyfmuWarning)
    for order in (4, 8, 12, 16):
        runs = [pyfmu.double_pulse(DEVICE, vdc=600, current=300, order=order).figures for _ in range(9)]
        print(f"order {order}: {min(run['solve_time_s'] for run in runs) * 1e3:.1f} ms, Eon {runs[0]['e_on_J']:.5f} J")
    for pulses in (1, 10, 100):
        train = pyfmu.pulse_train(DEVICE, vdc=600, current=200, frequency=1e4, pulses=pulses)
        print(f"{pulses} pulses: {train.figures['solve_time_s'] * 1e3:.0f} ms")

    with tempfile.TemporaryDirectory() as out:
        files = {kind: pyfmu.export_device(DEVICE, kind, f"{out}/{kind}") for kind in ("native-fmu", "fmu")}
        cell = next(path for path in files["native-fmu"] if "cell" in path.name and path.parent.name == "fmi2")
        diode = next(path for path in files["fmu"] if path.stem.endswith("diode"))
        for title, path in (("the native cell", cell), ("the Python diode", diode)):
            unpacked = fmpy.extract(path, f"{out}/{path.stem}"), fmpy.read_model_description(path)
            keeper = started(*unpacked)  # as in a host, the library stays loaded
            repeated(f"instantiations of {title}", 1000, lambda unpacked=unpacked: started(*unpacked).freeInstance())
            if path is cell:
                (gate,) = (each.valueReference for each in unpacked[1].modelVariables if each.name == "gate")
                steps = iter(range(10**9))

                def pulse(fmu=keeper, gate=gate, steps=steps):
                    for command in (1.0, 0.0):
                        fmu.setReal([gate], [command])
                        fmu.doStep(next(steps) * 50e-6, 50e-6)

                repeated("pulses in the native cell", 10_000, pulse)


if __name__ == "__main__":
    main()
