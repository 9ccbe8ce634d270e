"""A mission's result in words and rows, for the terminal and the report."""

from pyfmu.converter.heating import PARTS
from pyfmu.converter.mission import Mission
from pyfmu.converter.settings import FIXED, LOAD, key_of
from pyfmu.quantities import format_quantity
from pyfmu.report import labels

_TIME_UNITS = ((86400.0, "days"), (3600.0, "h"), (60.0, "min"))
_SETTINGS = {key_of(variable): variable for variable in (LOAD | FIXED).values()}


def title(mission: Mission) -> str:
    kind = "three-phase inverter" if mission.topology == "inverter" else "chopper"
    return f"{mission.table.device.name}: {kind} through {mission.profile.name}"


def verdict(mission: Mission) -> str:
    lines = [f"Exceeded: {excess}." for excess in mission.exceeded] or ["No rating is exceeded."]
    if "sink_resistance_K_per_W" in mission.defaults:
        lines.append("No heat sink was given, so the devices' heat paths end at the coolant.")
    return "\n".join(lines)


def time_unit(seconds: float) -> tuple[float, str]:
    return next((unit for unit in _TIME_UNITS if seconds >= 3 * unit[0]), (1.0, "s"))


def tables(mission: Mission) -> list[list[list[str]]]:
    """The whole converter, its parts, and the settings; each with a header."""
    figures, duration = mission.figures, mission.figures["duration_s"] or 0.0
    divisor, unit = time_unit(duration)
    whole = [
        ["Converter", ""],
        ["Duration", f"{duration / divisor:.4g} {unit}"],
        ["Energy lost", _energy(figures["energy_loss_J"])],
        ["Mean loss", labels.shown("loss_W", figures["loss_W"])],
        ["Efficiency", _percent(figures["efficiency"])],
    ]
    rows = [
        ("Peak junction temperature", "t_j_{}_max_C", "{:.1f} °C".format),
        *[("Ripple at the output frequency", "ripple_{}_K", "{:.1f} K".format)] * (mission.topology == "inverter"),
        ("Conduction losses of all", "energy_conduction_{}_J", _energy),
        ("Switching losses of all", "energy_switching_{}_J", _energy),
        ("Load cycles of 1 K or more", "cycles_{}", "{:.10g}".format),
        ("Largest load cycle", "largest_cycle_{}_K", "{:.1f} K".format),
        *[("Life consumed", "consumed_life_{}", _percent)] * (figures["consumed_life"] is not None),
    ]
    parts = [[name, *(show(figures[key.format(part)]) for part in PARTS)] for name, key, show in rows]
    settings = [_setting(key, value, key in mission.defaults) for key, value in mission.conditions.items()]
    return [whole, [["", "Switch", "Diode"], *parts], [["Settings", ""], *settings]]


def _setting(key: str, value: float, is_default: bool) -> list[str]:
    if variable := _SETTINGS.get(key):
        name, shown = variable.name.replace("_", " ").capitalize(), format_quantity(value, variable.unit)
    else:
        name, shown = labels.label(key).meaning, labels.shown(key, value)
    return [name, shown + " (default)" * is_default]


def _energy(joules: float | None) -> str:
    return f"{joules / 3.6e6:,.2f} kWh" if joules and joules >= 3.6e6 else labels.shown("energy_J", joules)


def _percent(share: float | None) -> str:
    return "n/a" if share is None else f"{100 * share:.4g} %"
