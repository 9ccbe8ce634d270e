"""The diode's worst errors against the drift-diffusion recoveries. Usage: python drift_diffusion.py DATA/tcad"""

import json
import sys
from pathlib import Path

import pyfmu

KEYS = ("v_f_V", "i_rm_A", "q_rr_C", "t_rr_s", "v_rm_V")
EMITTERS = {"anode_recombination": 7e-22, "cathode_recombination": 2e-23, "lifetime_exponent": 0, "avalanche": False}

cases = json.loads(Path(sys.argv[1], "cases.json").read_text())
for order in (4, 6, 8, 12):
    worst = dict.fromkeys(KEYS, 0.0)
    for case in cases["recovery"]:
        device = pyfmu.Device(name=case["device"], diode=pyfmu.Diode(**cases["devices"][case["device"]], **EMITTERS))
        figures = pyfmu.recovery(
            device,
            current=case["forward_current_A"],
            voltage=case["reverse_voltage_V"],
            inductance=case["inductance_H"],
            damping=case["damping_ohm"],
            temp=case["temperature_K"] - 273.15,
            order=order,
        ).figures
        worst = {key: max(worst[key], abs(figures[key] / case[key] - 1)) for key in KEYS}
    print(f"order {order:2}:", *(f"{key} {error:5.1%}" for key, error in worst.items()))
