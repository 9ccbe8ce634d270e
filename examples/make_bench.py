"""Write a simulated bench of a made-up diode, to try `pyfmu extract` on.

python examples/make_bench.py out/bench
pyfmu extract out/bench/bench.toml -o out/bench/diode.toml --out out/bench/report
"""

import sys
from pathlib import Path

import numpy as np

import pyfmu

out = Path(sys.argv[1] if len(sys.argv) > 1 else "out/bench")
out.mkdir(parents=True, exist_ok=True)
truth = pyfmu.Diode(area=2e-5, base_width=110e-6, base_doping=1.2e20, lifetime=0.6e-6, lifetime_exponent=2)
device, rng = pyfmu.Device(name="made up", diode=truth), np.random.default_rng(0)

bench = f"""# Simulated, with noise. The true area is {truth.area} m2, the width {truth.base_width} m,
# the doping {truth.base_doping} m-3 and the lifetime {truth.lifetime} s.
name = "example"

[known]
anode_recombination = {truth.anode_recombination}
cathode_recombination = {truth.cathode_recombination}
recombination_exponent = {truth.recombination_exponent}
"""
for k, (current, voltage, temp) in enumerate([(30, 400, 25), (8, 250, 25), (30, 400, 125), (15, 300, 75)], start=1):
    waveforms = pyfmu.recovery(
        device, current=current, voltage=voltage, inductance=1e-6, damping=60, temp=temp
    ).waveforms
    time = np.arange(-0.3e-6, 1.5e-6, 1e-9)
    signals = [np.interp(time, waveforms.time, waveforms[name]) for name in ("v_diode", "i_diode")]
    columns = np.column_stack([time, *(rng.normal(signal, 0.005 * np.ptp(signal)) for signal in signals)])
    np.savetxt(out / f"recovery_{k}.csv", columns, "%.5g", ",", header="time_s,voltage_V,current_A", comments="")
    bench += f'\n[[recovery]]\nfile = "recovery_{k}.csv"\ntemperature = {temp}\n'
bench += 'inductance = "1 uH"\ndamping = 60\nhold_out = true\n'
(out / "bench.toml").write_text(bench)
print(out / "bench.toml")
