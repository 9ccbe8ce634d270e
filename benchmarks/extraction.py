"""Extract the drift-diffusion diodes, and compare with their true parameters.

python benchmarks/extraction.py ../shared/data/tcad [--bare]

With --bare, neither the loop nor the emitters are given.
"""

import json
import sys
import tempfile
import time
import warnings
from pathlib import Path

import pyfmu

LAWS = "lifetime_exponent = 0\nrecombination_exponent = -1.5\n"
EMITTERS = "anode_recombination = 7e-22\ncathode_recombination = 2e-23\n"


def bench_text(folder: Path, name: str, recoveries: list[dict[str, float]], bare: bool) -> str:
    """The 300 K data are fitted; the recoveries at 400 K are held out."""
    text = f"[known]\n{LAWS}{'' if bare else EMITTERS}"
    for case in recoveries:
        hot = case["temperature_K"] > 300
        text += f"[[recovery]]\nfile = '{folder / str(case['file'])}'\ntemperature = {case['temperature_K'] - 273.15}\n"
        text += f"hold_out = {str(hot).lower()}\n"
        if hot or not bare:
            text += f"inductance = {case['inductance_H']}\ndamping = {case['damping_ohm']}\n"
    for kind, file in (("forward", f"iv_{name}_300K.csv"), ("capacitance", f"cv_{name}.csv")):
        text += f"[[{kind}]]\nfile = '{folder / file}'\ntemperature = 26.85\n"
    return text


def main(folder: Path, bare: bool) -> None:
    cases = json.loads((folder / "cases.json").read_text())
    for name, truth in cases["devices"].items():
        recoveries = [case for case in cases["recovery"] if case["device"] == name]
        with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
            bench = Path(scratch, f"{name}.toml")
            bench.write_text(bench_text(folder, name, recoveries, bare))
            wall, cpu = time.perf_counter(), time.process_time()
            found = pyfmu.extract(bench)
        print(f"{name}: {found.quality}, {time.perf_counter() - wall:.1f} s, CPU {time.process_time() - cpu:.1f} s")
        for key, value in truth.items():
            print(f"  {key:12} {found.parameters[key] / value - 1:+7.1%} ± {found.uncertainty[key] / value:.1%}")
        print("  Qrr at 400 K", *(f"{row['errors']['q_rr_C']:+.1%}" for row in found.validity if not row["fitted"]))
        print(*(f"  {line}\n" for line in found.notes + found.ambiguities), sep="", end="")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), "--bare" in sys.argv)
