"""The ngspice engine: the exported subcircuits, run by the ngspice on the PATH."""

import time

from pyfmu.circuits.system import Run, Waveforms
from pyfmu.engines.ngspice.netlists import netlist_for
from pyfmu.engines.ngspice.process import simulate
from pyfmu.errors import SimulationError

_PATIENCE = 600.0  # s for each segment, which usually takes a few


def solve(run: Run) -> Waveforms:
    netlist = netlist_for(run)
    text = netlist.text
    began = time.perf_counter()
    vectors = simulate(text, _PATIENCE * len(run.segments))
    elapsed = time.perf_counter() - began
    wanted = {variable.name: netlist.signals[variable.name] for variable in (*run.system.outputs, *run.system.states)}
    try:
        signals = {name: zero + scale * vectors[f"v({node})"] for name, (node, scale, zero) in wanted.items()}
        return Waveforms(vectors["time"], signals, elapsed)
    except KeyError as error:
        raise SimulationError(f"ngspice's result lacks {error.args[0]}") from None
