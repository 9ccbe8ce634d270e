"""OpenModelica, through OMPython. Written against OMPython 4.1's source; not yet run with a real `omc`."""

import tempfile
import time
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

from pyfmu.circuits.system import Run, Waveforms
from pyfmu.engines.modelica_model import MODEL, lead_in, model_text, tolerance, variable_names, waveforms
from pyfmu.errors import SimulationError
from pyfmu.export.modelica import library_folder


def solve(run: Run) -> Waveforms:
    import OMPython

    starts = [0.0, *accumulate(segment.duration for segment in run.segments)]
    names = ["time", *variable_names(run).values()]
    options: dict[str, Any] = {"startTime": -lead_in(run), "stopTime": starts[-1], "tolerance": tolerance(run)}
    # The last is not wrapped in the first when a build has failed on Windows.
    failures = (OMPython.ModelicaSystemError, OMPython.OMSessionException, OMPython.ModelExecutionException)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        source = Path(folder) / f"{MODEL}.mo"
        source.write_text(model_text(run, starts[:-1]), encoding="utf-8")
        try:
            # No options: OMPython's default ones ask for a symbolic linearisation, which is not needed.
            system = OMPython.ModelicaSystemOMC(command_line_options=[], work_directory=folder)
            system.model(model_name=MODEL, libraries=[(library_folder() / "package.mo").as_posix(), source.as_posix()])
            system.setSimulationOptions(**options)
            began = time.perf_counter()
            # A row for each of the solver's steps: no even grid suits both the edges and the time between them.
            system.simulate(simargs={"noEquidistantTimeGrid": None})
            solve_time = time.perf_counter() - began
            # A failed run may only warn. Its result then ends early, which `Waveforms.verified` refuses.
            columns = dict(zip(names, np.asarray(system.getSolutions(names), float), strict=True))
        except (*failures, OSError, ValueError) as error:
            raise SimulationError(f"OpenModelica failed: {error}") from error
    return waveforms(run, columns["time"], columns.__getitem__, solve_time)
