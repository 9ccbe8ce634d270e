"""The rumoca compiler and its BDF solver.

It writes results on an even grid only, and each call costs seconds. So it runs on a stretched clock that counts rows:
in a scratch copy of the library every derivative is multiplied by `pace`, the seconds that a row stands for. The pace
is small just after each command and grows from there. The solution is the same; only the grid changes.
"""

import logging
import math
import re
import shutil
import tempfile
import time
import warnings
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pyfmu.circuits.system import Array, Run, Waveforms
from pyfmu.engines.modelica_model import LEAD_IN, MODEL, model_text, piecewise, tolerance, variable_names, waveforms
from pyfmu.errors import PyfmuWarning, SimulationError
from pyfmu.export.modelica import library_folder

_FIRST_INTERVAL = 0.25e-9  # s
_ROWS_PER_GROWTH = 2000  # in which the interval grows by the factor e
_LEAD_IN_ROWS_PER_GROWTH = 5
_LEAST_ROWS = 10
_SEGMENTS_PER_CALL = 5  # a call holds every variable at every row
_SECONDS_PER_CALL = 600.0
_PEAK_ERROR = 0.01


class _Stretch(NamedTuple):
    """A segment's rows, whose interval starts at `first` seconds."""

    rows: int
    first: float
    growth: int

    @classmethod
    def over(cls, duration: float, growth: int) -> "_Stretch":
        rows = max(math.ceil(growth * math.log1p(duration / (growth * _FIRST_INTERVAL))), _LEAST_ROWS)
        return cls(rows, duration / (growth * math.expm1(rows / growth)), growth)

    def pace(self, start: int) -> str:
        return f"{self.first!r}*exp(min(time - ({start}), {self.rows})/{self.growth})"

    def elapsed(self) -> Array:
        """At each row but the first."""
        return self.first * self.growth * np.expm1(np.arange(1, self.rows + 1) / self.growth)


def solve(run: Run) -> Waveforms:
    import rumoca

    lead_in = _Stretch.over(LEAD_IN, _LEAD_IN_ROWS_PER_GROWTH)
    stretches = [_Stretch.over(segment.duration, _ROWS_PER_GROWTH) for segment in run.segments]
    edges = [0, *accumulate(stretch.rows for stretch in stretches)]
    starts = [-lead_in.rows, *edges[:-1]]
    pace = piecewise(starts, [stretch.pace(at) for stretch, at in zip([lead_in, *stretches], starts, strict=True)])
    with tempfile.TemporaryDirectory() as folder:
        library, source = _paced_library(Path(folder), pace), Path(folder) / f"{MODEL}.mo"
        source.write_text(model_text(run, edges[:-1]), encoding="utf-8")
        try:
            model = rumoca.Session(roots=[str(library)]).load(source, model=MODEL)
            began = time.perf_counter()
            stops = [starts[0], *edges[_SEGMENTS_PER_CALL:-1:_SEGMENTS_PER_CALL], edges[-1]]
            columns = _simulate(model, run, stops)
        except rumoca.RumocaError as error:
            raise SimulationError(f"rumoca failed (its times count output rows): {error}") from error

    times = [np.zeros(1)]
    for stretch in stretches:
        times.append(times[-1][-1] + stretch.elapsed())
    rows = columns["time"]
    seconds = np.interp(rows, np.arange(edges[-1] + 1), np.concatenate(times), left=-LEAD_IN)
    result = waveforms(run, seconds, columns.__getitem__, time.perf_counter() - began)
    _check_peaks(result)
    return result


def _paced_library(folder: Path, pace: str) -> Path:
    library = shutil.copytree(library_folder(), folder / library_folder().name, copy_function=shutil.copyfile)
    for path in library.glob("Components/*.mo"):
        text, count = re.subn(r"\bder\((\w+)\) = ([^;]+);", r"der(\1) = pace*(\2);", path.read_text(encoding="utf-8"))
        if count != len(re.findall(r"\bder\(", text)):
            raise SimulationError(f"{path.name} must write each derivative as `der(x) = ...;`")
        if count:
            path.write_text(text.replace("\nequation\n", f"\n  Real pace = {pace};\nequation\n"), encoding="utf-8")
    return library


def _simulate(model: Any, run: Run, stops: list[int]) -> dict[str, Array]:
    import rumoca

    config = rumoca.SimConfig(
        solver="bdf", rtol=tolerance(run), atol=tolerance(run), max_wall_seconds=_SECONDS_PER_CALL
    )
    names, states = variable_names(run).values(), set(model.states.names)
    blocks: list[dict[str, Array]] = []
    start: dict[str, float] = {}
    for k in range(1, len(stops)):
        logging.getLogger("pyfmu").info("rumoca: part %d of %d", k, len(stops) - 1)
        result = model.simulate(t=(stops[k - 1], stops[k]), dt=1.0, config=config, start=start)
        rows = np.round(result.time, 4)
        if rows[-1] < stops[k]:
            raise SimulationError(f"rumoca stopped early: {result.termination}")
        blocks.append({"time": rows} | {name: np.array(result[name]) for name in names})
        start = {name: float(result[name][-1]) for name in result.names if name.partition("[")[0] in states}
    return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}


def _check_peaks(result: Waveforms) -> None:
    for name, sign in (("v_switch", 1), ("v_diode", -1), ("i_diode", -1)):
        if name in result.signals:
            values = sign * result[name]
            k = int(values.argmax())
            # A parabola through the three highest samples peaks at most this much higher.
            if 0 < k < len(values) - 1 and -np.diff(values[k - 1 : k + 2], 2)[0] / 8 > _PEAK_ERROR * np.ptp(values):
                message = f"rumoca's output grid is coarse at the peak of {name}, which may be over 1 % too low"
                warnings.warn(message, PyfmuWarning, stacklevel=2)
