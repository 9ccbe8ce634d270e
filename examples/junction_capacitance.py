"""Why the current of a junction is C(v) dv/dt, with a datasheet's C and nothing added.

A reverse-biased diode is driven through 56 ohm with 5 V at 1 MHz on a 5 V bias. The charge that has flowed in is
compared with the charge that the junction holds. The C-V curve is simulated.

    python examples/junction_capacitance.py [FOLDER]
"""

import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.integrate import solve_ivp

import pyfmu

RESISTANCE, BIAS, AMPLITUDE, FREQUENCY = 56.0, 5.0, 5.0, 1e6
out = Path(sys.argv[1] if len(sys.argv) > 1 else "out/junction_capacitance")
out.mkdir(parents=True, exist_ok=True)

volts = np.linspace(0, 30, 61)
curve = np.column_stack([volts, 4 / np.sqrt(1 + volts / 0.7)])
np.savetxt(out / "cv.csv", curve, "%.4g", ",", header="V (V),C (nF)", comments="")
law = pyfmu.fit_capacitance(out / "cv.csv")
print(f"grading {law.grading:.3f}; total over differential capacitance {law.total(BIAS) / law.differential(BIAS):.3f}")


def slope(function: Callable[[float], float], v: float) -> float:
    return (function(v + 1e-4) - function(v - 1e-4)) / 2e-4


# Each is the factor of dv/dt in the current.
forms = {
    "C dv/dt": law.differential,
    "d(Ctotal (v + Vj))/dt": lambda v: law.total(v) + (v + law.potential) * slope(law.total, v),
    "C dv/dt + v dC/dt": lambda v: law.differential(v) + v * slope(law.differential, v),
}
time = np.linspace(0, 2 / FREQUENCY, 801)
figure = Figure(figsize=(11, 3.6), layout="constrained")
current_axis, charge_axis, error_axis = figure.subplots(1, 3)
for (name, form), style in zip(forms.items(), ("-", ":", "--"), strict=True):

    def rates(t: float, state: np.ndarray, form: Callable[[float], float] = form) -> list[float]:
        current = (BIAS + AMPLITUDE * np.sin(2 * np.pi * FREQUENCY * t) - state[0]) / RESISTANCE
        return [current / form(state[0]), 1e9 * current]

    run = solve_ivp(rates, time[[0, -1]], [BIAS, 0.0], t_eval=time, rtol=1e-8, atol=1e-9, max_step=2e-8)
    voltage, flowed = run.y
    held = 1e9 * (law.charge(voltage) - law.charge(BIAS))
    print(f"{name}: the charge is off by up to {100 * abs(flowed - held).max() / abs(held).max():.3f} %")
    current_axis.plot(1e6 * time, 1e-6 * rates(time, run.y)[1], style, lw=2, label=f"i = {name}")
    charge_axis.plot(voltage, flowed, style, lw=2)
    error_axis.plot(1e6 * time, flowed - held, style, lw=2)
current_axis.set(xlabel="Time (µs)", ylabel="Current (mA)")
charge_axis.set(xlabel="Reverse voltage (V)", ylabel="Charge that has flowed in (nC)")
error_axis.set(xlabel="Time (µs)", ylabel="That, less the junction's charge (nC)")
figure.legend(loc="outside upper center", ncols=3, frameon=False)
figure.savefig(out / "junction_capacitance.png", dpi=110)
