"""The report of a search for the gate resistor: what a larger one buys, and what it costs."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from pyfmu.report import gate_resistor_text as text
from pyfmu.report import labels
from pyfmu.report.page import Page
from pyfmu.report.style import BLUE, GREEN, ORANGE, RED, grid, scale
from pyfmu.studies.gate_resistor import GateResistor

_PANELS = {
    "overshoot_V": {"overshoot_switch_V": "Switch", "overshoot_diode_V": "Diode"},
    "dv_dt_V_per_s": {"dv_dt_on_V_per_s": "Turn-on", "dv_dt_off_V_per_s": "Turn-off"},
    "e_total_J": {"e_on_J": "Turn-on", "e_off_J": "Turn-off", "e_rec_J": "Recovery", "e_total_J": "Sum"},
}


def gate_resistor_page(found: GateResistor) -> Page:
    page = Page(f"{found.device.name}: {text.resistor(found)}")
    page.text(f"{text.verdict(found)}.\n{text.conditions(found)}")
    if found.rg is not None:
        page.tables([[f"At {found.rg:g} Ω, worst case", "", ""], *text.figures(found)])
    caption = "The highest values over all conditions. Green resistors meet the limits; those that failed leave gaps."
    page.plot("trade_off", _figure(found), caption)
    columns = list(dict.fromkeys([*(key for point in found.points for key in point if key != "error"), "error"]))
    page.csv("gate_resistor", columns, (map(point.get, columns) for point in found.points))
    page.device(found.device)
    return page


def _figure(found: GateResistor) -> Figure:
    figure, axes = grid(1, 3, 3.6, sharex=True)
    resistors = [point["rg_ohm"] for point in found.points]
    for ax, (key, curves) in zip(axes.flat, _PANELS.items(), strict=True):
        values = np.array([[point.get(name) for point in found.points] for name in curves], float)
        divisor, unit = (1e9, "kV/µs") if labels.unit(key) == "V/s" else scale(values, labels.unit(key))
        for name, curve, colour in zip(curves.values(), values, (BLUE, ORANGE, GREEN, "black"), strict=False):
            ax.semilogx(resistors, curve / divisor, color=colour, label=name)
        if key in found.limits:
            ax.axhline(found.limits[key] / divisor, color=RED, linestyle="--", label="Limit")
        for low, high in found.ranges:
            ax.axvspan(low, high, color=GREEN, alpha=0.12, linewidth=0)
        if found.rg is not None:
            ax.plot(found.rg, found.figures[key] / divisor, "o", color="black", label=f"{found.rg:g} Ω")
        ax.set(title=labels.label(key).meaning, ylabel=unit, xlabel=f"{text.resistor(found).capitalize()} (Ω)")
        ax.set_ylim(bottom=0)
        ax.xaxis.set_major_formatter("{x:g}")
        wide = resistors[-1] > 20 * resistors[0]
        ax.xaxis.set_minor_formatter(NullFormatter() if wide else _some_digits)
        ax.legend()
    return figure


def _some_digits(value: float, _: int) -> str:
    return f"{value:g}" if f"{value:e}"[0] in "2357" else ""
