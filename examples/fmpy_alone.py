"""A turn-off and a turn-on from the exported FMUs, with FMPy alone.

    python build_fmu.py --out build/fmu
    python examples/fmpy_alone.py build/fmu

This is the simplest master that works: the wiring and the devices take turns, half a step apart, at a fixed step.
Nothing here checks that step, so halve it and compare whenever you change the circuit.
"""

import sys
import tempfile
from pathlib import Path

import fmpy
from fmpy.fmi2 import FMU2Slave

V_BUS, I_LOAD = 800.0, 100.0
STEP, TURN_ON, END = 1e-9, 15e-6, 18e-6
STEPS_PER_HEAT_STEP = 100


class Part:
    def __init__(self, folder: Path, kind: str, scratch: str) -> None:
        path = next(folder.glob(f"*_{kind}.fmu"), None) or sys.exit(f"no *_{kind}.fmu in {folder}: run build_fmu.py")
        unpacked = fmpy.extract(path, Path(scratch, kind))
        model = fmpy.read_model_description(unpacked)
        self.references = {variable.name: variable.valueReference for variable in model.modelVariables}
        self.fmu = FMU2Slave(guid=model.guid, modelIdentifier=model.modelName, unzipDirectory=unpacked)
        self.fmu.instantiate(loggingOn=True)
        self.fmu.setupExperiment()
        self.fmu.enterInitializationMode()

    def __getitem__(self, name: str) -> float:
        return float(self.fmu.getReal([self.references[name]])[0])

    def __setitem__(self, name: str, value: float) -> None:
        self.fmu.setReal([self.references[name]], [value])


def simulate(folder: Path, scratch: str) -> None:
    kinds = ("igbt", "diode", "wiring", "switch_heat")
    igbt, diode, wiring, heat_path = parts = [Part(folder, kind, scratch) for kind in kinds]

    def pass_currents() -> None:
        igbt["i_switch"], igbt["i_gate"], diode["i_diode"] = wiring["i_switch"], wiring["i_gate"], wiring["i_diode"]

    def pass_voltages() -> None:
        wiring["v_switch"], wiring["v_gate"], wiring["v_diode"] = igbt["v_switch"], igbt["v_gate"], diode["v_diode"]

    # A steady start: the IGBT conducts the load current, and the diode blocks the rest of the bus voltage.
    wiring["gate"], wiring["v_bus"], wiring["i_load"] = 1, V_BUS, I_LOAD
    igbt["start.gate_voltage"] = wiring["gate_voltage_on"]
    pass_currents()
    diode["start.blocked_voltage"] = V_BUS - igbt["v_switch"] - wiring["bus_resistance"] * I_LOAD
    pass_voltages()
    for part in parts:
        part.fmu.exitInitializationMode()
    print(f"On-state voltage: {igbt['v_switch']:.3f} V")

    peak = handed_over = 0.0
    for k in range(round(END / STEP)):
        time = k * STEP
        wiring["gate"] = float(time >= TURN_ON)
        wiring.fmu.doStep(max(time - STEP / 2, 0.0), STEP if k else STEP / 2)
        pass_currents()
        igbt.fmu.doStep(time, STEP)
        diode.fmu.doStep(time, STEP)
        pass_voltages()
        peak = max(peak, igbt["v_switch"])
        if (k + 1) % STEPS_PER_HEAT_STEP == 0:
            length, energy = STEPS_PER_HEAT_STEP * STEP, igbt["dissipated_energy"]
            heat_path["heat"], handed_over = (energy - handed_over) / length, energy
            heat_path.fmu.doStep(time + STEP - length, length)
            igbt["t_junction"] = heat_path["t_junction"]

    print(f"Peak voltage: {peak:.1f} V")
    print(f"Heat in the IGBT: {1e3 * igbt['dissipated_energy']:.2f} mJ")
    print(f"Junction temperature: {heat_path['t_junction'] - 273.15:.2f} C")
    for part in parts:
        part.fmu.terminate()
        part.fmu.freeInstance()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        simulate(Path(sys.argv[1] if len(sys.argv) > 1 else "build/fmu"), temporary)
