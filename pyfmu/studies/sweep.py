"""Double pulses over a grid of operating points, on all cores."""

import itertools
import math
import warnings
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from pyfmu.circuits.cell import cell_parameters
from pyfmu.circuits.chopper import Chopper
from pyfmu.circuits.figures import check_windows
from pyfmu.devices import Device, load_device
from pyfmu.devices.catalogue import DeviceLike
from pyfmu.engines import check_engine
from pyfmu.errors import InputError, PyfmuError, PyfmuWarning
from pyfmu.physics.storage import DEFAULT_ORDER
from pyfmu.studies.bench import chosen_wiring, conditions
from pyfmu.studies.checks import check_options
from pyfmu.studies.double_pulse import double_pulse
from pyfmu.studies.parallel import in_parallel

MOST_POINTS = 1_000_000
AXES = ("vdc", "current", "rg", "rg_off", "vg_on", "vg_off", "stray", "temp")
_ALWAYS_PRESENT = ("e_on_J", "e_off_J", "e_rec_J", "v_on_V", "v_f_V", "v_peak_V", "i_rm_A", "q_rr_C", "t_d_off_s")


def sweep(
    device: DeviceLike,
    *,
    vdc: float | Iterable[float],
    current: float | Iterable[float],
    progress: Callable[[int, int], None] | None = None,
    jobs: int = -1,
    **options: Any,
) -> list[dict[str, Any]]:
    """A double pulse at every combination of the values given for the `AXES`; the last axis runs fastest.

    `options` are those of `double_pulse`. Each point holds its conditions, its figures and `ok`. One that failed
    holds its `error` and None for the figures. A request that no point can serve raises an InputError instead.
    `progress` is told the points done and their total. `jobs` counts workers; -1 is one a core.
    """
    options = {"temp": 25.0} | options | {"vdc": vdc, "current": current}
    axes = {name: _values(name, options.pop(name, None)) for name in AXES}
    total = math.prod(len(values) for values in axes.values())
    if total > MOST_POINTS:
        raise InputError(f"a sweep of {total} points is above the limit of {MOST_POINTS}")
    loaded = load_device(device)
    if options.get("diode") is not None:
        options["diode"] = load_device(options["diode"])
    _check_request(loaded, options)

    threads = options.get("engine", "kernel") == "kernel"
    grid = (dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values()))
    points, refusals = [], 0
    for point, refused in in_parallel(partial(_point, loaded, options), grid, min(jobs, total), threads):
        points.append(point)
        refusals += refused
        if progress:
            progress(len(points), total)
    if refusals == total:
        raise InputError(points[0]["error"])
    if failed := sum(not point["ok"] for point in points):
        warnings.warn(f"{failed} of {total} points failed", PyfmuWarning, stacklevel=2)
    blank = dict.fromkeys(next((point for point in points if point["ok"]), (*_ALWAYS_PRESENT, "solve_time_s")))
    return [point if point["ok"] else blank | point for point in points]


def _values(name: str, given: Any) -> list[float | None]:
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not values:
        raise InputError(f"{name} has no values")
    for value in values:
        if name in ("vdc", "current", "temp"):
            check_options(**{name: value})
    return values


def _check_request(device: Device, options: dict[str, Any]) -> None:
    check_engine(options.get("engine", "kernel"))
    check_windows(options.get("windows", "iec"))
    Chopper(options.get("order", DEFAULT_ORDER))
    cell_parameters(
        device, chosen_wiring(device, options.get("wiring"), options.get("cell", "chopper")), options.get("diode")
    )


def _point(device: Device, options: dict[str, Any], where: dict[str, Any]) -> tuple[dict[str, Any], bool]:
    """One point's row, and whether it was refused as bad input."""
    shorthands = {name: value for name, value in where.items() if name not in ("vdc", "current", "temp")}
    wiring = chosen_wiring(device, options.get("wiring"), options.get("cell", "chopper"), **shorthands)
    setting = conditions(wiring, where["vdc"], where["current"], where["temp"])
    try:
        return {**setting, **double_pulse(device, **where, **options).figures, "ok": True}, False
    except PyfmuError as error:
        return {**setting, "ok": False, "error": str(error)}, isinstance(error, InputError)
