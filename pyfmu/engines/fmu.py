"""The co-simulation engine: each part is a pythonfmu FMU, and a master couples them through FMPy."""

import math
import time
from contextlib import ExitStack

from pyfmu.circuits.system import Run, Waveforms
from pyfmu.engines.cosimulation.master import Master
from pyfmu.engines.cosimulation.rigs import rig_for
from pyfmu.errors import InputError

MOST_FIXED_STEPS = 1_000_000


def solve(run: Run, *, step: float | None = None) -> Waveforms:
    """The master chooses its steps. A fixed `step`, in seconds, that proves too long raises a SimulationError."""
    if step is not None and not run.duration / MOST_FIXED_STEPS <= step < math.inf:
        raise InputError(f"step = {step:g} s must be finite and cover the run in at most {MOST_FIXED_STEPS} steps")
    with ExitStack() as cleanup:
        rig = rig_for(run, cleanup)
        began = time.perf_counter()
        times, signals = Master(rig, run.tolerance, step).run(run.segments)
        return Waveforms(times, signals, time.perf_counter() - began)
