"""Loss tables against direct simulation between their nodes, and against runs that resolve every switching event.

Usage: python benchmarks/loss_accuracy.py [between|resolved]
"""

import sys
from pathlib import Path

import numpy as np

import pyfmu

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from resolved_converter import against_resolved, between_nodes

INVERTER = {"topology": "inverter", "switching_frequency": 3e3}
RUNS = (
    ("FF200R12KE3", "inverter, 50 Hz, 3 kHz", INVERTER, 180, 600),
    ("FF200R12KE3", "inverter, 5 Hz, 2 kHz", INVERTER | {"output_frequency": 5, "switching_frequency": 2e3}, 180, 600),
    (
        "SKM400GA173D",
        "inverter, 50 Hz, 2 kHz, cos φ = -0.8",
        INVERTER | {"switching_frequency": 2e3, "power_factor": -0.8},
        250,
        850,
    ),
    ("C3M0016120K", "chopper, 10 kHz", {"switching_frequency": 10e3, "output_frequency": 1e3, "duty": 0.7}, 80, 600),
)


def between():
    print("| Device | Points | Eon | Eoff | Erec | Their sum | Von | VF |\n|---|---|---|---|---|---|---|---|")
    for name in ("FF200R12KE3", "SKM400GA173D", "C3M0016120K"):
        errors, safe = between_nodes(pyfmu.loss_table(name), 100)
        for chosen, about in ((safe, "within"), (~safe, "above")):
            if chosen.any():
                columns = (100 * errors[key][chosen] for key in ("e_on", "e_off", "e_rec", "total", "v_on", "v_f"))
                cells = (f"{np.median(column):.1f} / {column.max():.1f} |" for column in columns)
                print(f"| {name} | {chosen.sum()} {about} the rating |", *cells, flush=True)


def resolved():
    print("| Device | Converter | Part | Resolved loss | Table's error | Resolved peak | Table's error |")
    print("|---|---|---|---|---|---|---|")
    for name, about, settings, current, vdc in RUNS:
        table = pyfmu.loss_table(name, voltages=[vdc])
        compared = against_resolved(table, pyfmu.Converter(**settings), current, vdc, coolant=80)
        for part, (loss, peak, loss_error, peak_error) in compared.items():
            cells = f"{loss:.1f} W | {100 * loss_error:+.2f} % | {peak:.1f} °C | {peak_error:+.2f} K"
            print(f"| {name} | {about}, {current} A, {vdc} V | {part} | {cells} |", flush=True)


if __name__ == "__main__":
    for choice in sys.argv[1:] or ["between", "resolved"]:
        {"between": between, "resolved": resolved}[choice]()
