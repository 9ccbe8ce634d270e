"""A 1200 V SiC half-bridge with six 80 mohm dies a switch, with and without its package.

The package and the test are those published for the HT-2000 module. Nothing here is tuned to its measured figures.
Usage: python sic_module.py [OUT]
"""

import math
import sys
import warnings
from dataclasses import replace
from pathlib import Path

import pyfmu

# Assumed: the die is the bundled 65 mohm C3M0065100J, scaled in area to 80 mohm and taken to block 1200 V.
known, size = pyfmu.load_device("C3M0065100J").mosfet, 65 / 80
grows = ("transconductance", *(v.name for v in known.declared() if v.unit == "F"))
shrinks = ("drift_resistance", "series_resistance", "body_resistance")
die = replace(
    known,
    **{name: getattr(known, name) * size for name in grows},
    **{name: getattr(known, name) / size for name in shrinks},
    breakdown_voltage=1560,
    dies=6,
)
bare = pyfmu.Device(name="Six 80 mohm dies", mosfet=die, ratings=pyfmu.Ratings(voltage=1200, current=200))

# Published: the terminals' inductances, about 1 nF from each power node to the baseplate, and 2 nH of common source.
terminals = {"d": 2.32, "p": 3.85, "s": 4.45, "g1": 8.18, "k1": 11.79, "g2": 6.36, "k2": 11.72}
packaged = replace(
    bare,
    name="Six 80 mohm dies in the HT-2000 package",
    module=pyfmu.Module(
        **{f"inductance_{name}": nanohenries * 1e-9 for name, nanohenries in terminals.items()},
        **{f"baseplate_capacitance_{name}": 1e-9 for name in "dps"},
    ),
    package=pyfmu.Package(emitter_inductance=2e-9),
)
# Published: the bus and the load. Assumed: the drive, 25 °C, and the defaults of all other wiring.
test = {"bus_resistance": 1e-3, "load_inductance": 140e-6, "load_resistance": 0.145}
test |= {"load_capacitance": 1 / ((2 * math.pi * 31e6) ** 2 * 140e-6), "gate_voltage_on": 20, "gate_voltage_off": -5}
MEASURED = "| 100 | 10 | measured | | 2.70 | 3.00 | 220 | 50 | | |"


def pulse(device, current, rg, stray):
    result = pyfmu.double_pulse(device, vdc=600, current=current, rg=rg, stray=stray, wiring=test, cell="half-bridge")
    f = result.figures
    print(
        f"| {current} | {rg} | {'yes' if device.module else 'no'} | {stray * 1e9:.0f} | {f['e_on_J'] * 1e3:.2f} "
        f"| {f['e_off_J'] * 1e3:.2f} | {f['v_peak_V'] - 600:.0f} | {f['i_peak_A'] - current:.0f} "
        f"| {f['gate_margin_V']:.1f} | {f['i_baseplate_peak_A']:.1f} |"
    )
    return result


warnings.simplefilter("ignore", pyfmu.PyfmuWarning)  # the table shows what they would say
print("| I, A | Rg, ohm | Package | Bus, nH | Eon, mJ | Eoff, mJ | Over, V | Over, A | Margin, V | Baseplate, A |")
print("|---" * 10 + "|", MEASURED, sep="\n")
pulse(packaged, 100, 10, 85e-9)
results = [pulse(d, i, rg, 50e-9) for i in (100, 275, 350) for rg in (10, 5, 2) for d in (packaged, bare)]
print(pyfmu.write_report(results[0], Path(sys.argv[1] if sys.argv[1:] else "out/sic_module"))[-1])
