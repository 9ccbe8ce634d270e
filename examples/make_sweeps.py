"""Write a simulated bench for `pyfmu parasitics`: noisy sweeps of an invented half-bridge, through a fixture.

python examples/make_sweeps.py sweeps && pyfmu parasitics sweeps/bench.toml --out sweeps/report
"""

import sys
from pathlib import Path

import numpy as np

TERMINALS = {"DC+": 6e-9, "AC": 9e-9, "DC-": 5e-9, "G1": 14e-9}
# Resistance and series capacitance of each pair.
PAIRS = {
    ("DC+", "AC"): (0.08, 2.4e-9),
    ("AC", "DC-"): (0.08, 2.4e-9),
    ("DC+", "DC-"): (0.15, 1.2e-9),
    ("G1", "AC"): (1.5, 6e-9),
    ("G1", "DC+"): (1.4, 2e-9),
}
NOISE = 0.01


def main(folder: Path) -> None:
    frequency = np.geomspace(1e5, 1.1e8, 401)
    s, random = 2j * np.pi * frequency, np.random.default_rng(1)

    def save(name: str, admittance: np.ndarray | float) -> None:
        reading = 0.02 + s * 12e-9 + 1 / (admittance + s * 4e-12)
        magnitude = np.abs(reading) * (1 + NOISE * random.standard_normal(len(s)))
        phase = np.degrees(np.angle(reading) + NOISE * random.standard_normal(len(s)))
        header = "# Simulated\nf (Hz),|Z| (ohm),phase (deg)"
        np.savetxt(
            folder / name, np.column_stack([frequency, magnitude, phase]), "%.7g", ",", header=header, comments=""
        )

    folder.mkdir(parents=True, exist_ok=True)
    lines = ['name = "Simulated half-bridge"', 'source = "Simulated sweeps."', "", "[fixture]"]
    for name, admittance in {"open": 0.0, "short": 1e9, "load": 1 / 50}.items():
        save(f"{name}.csv", admittance)
        lines.append(f'{name} = "{name}.csv"')
    for number, ((a, b), (resistance, capacitance)) in enumerate(PAIRS.items(), start=1):
        save(f"pair_{number}.csv", 1 / (resistance + s * (TERMINALS[a] + TERMINALS[b]) + 1 / (s * capacitance)))
        lines += ["", "[[pair]]", f'terminals = ["{a}", "{b}"]', f'file = "pair_{number}.csv"']
    (folder / "bench.toml").write_text("\n".join(lines) + "\n", "utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "sweeps"))
