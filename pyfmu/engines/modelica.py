"""The Modelica engine: the library's circuits in OpenModelica if `omc` is found, else in rumoca."""

import shutil
from importlib.util import find_spec

from pyfmu.circuits.system import Run, Waveforms
from pyfmu.engines import modelica_omc, modelica_rumoca
from pyfmu.engines.known_circuits import known_circuit
from pyfmu.errors import SimulationError

_EXTRA = "in a clone of pyfmu-power, run `pip install '.[modelica]'`"


def solve(run: Run) -> Waveforms:
    known_circuit(run, "modelica")
    has_omc = shutil.which("omc") is not None
    if has_omc and find_spec("OMPython"):
        return modelica_omc.solve(run)
    if find_spec("rumoca"):
        return modelica_rumoca.solve(run)
    if has_omc:
        raise SimulationError(f"OpenModelica was found, but not OMPython: run `pip install OMPython` or, {_EXTRA}")
    raise SimulationError(
        f"the modelica engine needs rumoca or OpenModelica (openmodelica.org): run `pip install rumoca` or, {_EXTRA}"
    )
