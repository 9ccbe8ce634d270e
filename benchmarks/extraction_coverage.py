"""Extract random simulated devices, and count how often the stated uncertainties cover the truth.

python benchmarks/extraction_coverage.py diode|igbt COUNT
"""

import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

import pyfmu

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import simulated_bench as simulated

KEYS = {
    "diode": ("area", "base_width", "base_doping", "lifetime"),
    "igbt": ("base_doping", "lifetime", "miller_factor"),
}
IGBTS = ("FF200R12KE3", "2MBI300XBE065-50", "SKM400GB12T4", "2MBI100XAA120-50")


def case(part: str, seed: int, folder: Path) -> tuple[pyfmu.Device, Path]:
    rng = np.random.default_rng(seed)
    gains = rng.normal(1, 0.015, 2)
    if part == "diode":
        truth, voltage, current = simulated.random_diode(rng)
        return truth, simulated.diode_bench(folder, truth, voltage, current, rng, (25, 25, 125), gains)
    start = pyfmu.load_device(IGBTS[seed % len(IGBTS)])
    factors = {key: 1.6 ** rng.uniform(-1, 1) for key in (*KEYS["igbt"], "stray")}
    factors |= {key: rng.normal(1, 0.05) for key in ("transconductance", "gate_capacitance", "collector_recombination")}
    truth, voltage, current = simulated.changed_igbt(start, **factors), start.ratings.voltage, start.ratings.current
    points = [(voltage / 2, current, 25), (voltage / 2, current / 4, 25), (voltage / 3, current / 2, 25)]
    return truth, simulated.igbt_bench(folder, truth, start, points, rng, gains)


def main(part: str, count: int) -> None:
    errors, spreads = [], []
    for seed in range(count):
        with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
            truth, bench = case(part, seed, Path(scratch))
            wall, cpu = time.perf_counter(), time.process_time()
            found = pyfmu.extract(bench)
        true = {key: getattr(getattr(truth, part), key) for key in KEYS[part]}
        errors.append([found.parameters[key] / value - 1 for key, value in true.items()])
        spreads.append([found.uncertainty[key] / value for key, value in true.items()])
        cells = (f"{error:+6.1%} ± {spread:5.1%}" for error, spread in zip(errors[-1], spreads[-1], strict=True))
        took = f"{time.perf_counter() - wall:.0f} s, CPU {time.process_time() - cpu:.0f} s"
        print(seed, found.quality, *cells, took, sep="  ", flush=True)
    sizes = np.abs(errors)
    for key, column in zip(KEYS[part], sizes.T, strict=True):
        print(f"{key}: median error {np.median(column):.1%}, worst {column.max():.1%}")
    print(*(f"within {k} sigma: {np.sum(sizes < k * np.array(spreads))} of {sizes.size}" for k in (1, 2)), sep="; ")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
