"""The report of a loss table."""

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from pyfmu.converter.table import LossTable
from pyfmu.report import labels, losses_text
from pyfmu.report.page import Page
from pyfmu.report.style import grid, scale

_ENERGIES = ("e_on", "e_off", "e_rec")
_MOST_CURVES = 8


def losses_page(table: LossTable) -> Page:
    page = Page(f"{table.device.name}: loss table")
    page.text(labels.summary(table.conditions))
    for note in losses_text.notes(table):
        page.text(f"Note: {note}.")
    caption = (
        "Each energy is the heat of a whole edge less steady conduction, so it differs from the IEC windows' value."
    )
    page.plot("losses", _curves(table), caption)
    caption, rows = losses_text.excerpt(table)
    page.text(caption)
    page.tables(rows)
    add_table_csv(page, table)
    page.device(table.device)
    return page


def add_table_csv(page: Page, table: LossTable) -> None:
    points = table.points()
    page.csv("losses", points[0], (point.values() for point in points))


def _curves(table: LossTable) -> Figure:
    t, v = losses_text.usual_node(table)
    figure, axes = grid(3, 3, 2.9, sharex=True)
    drops = [("On-state voltage", table.v_on), ("Diode forward voltage", table.v_f)]
    drops += [("Reverse drop, gate on", table.v_reverse)] if table.v_reverse is not None else []
    panels = []
    for column, name in enumerate(_ENERGIES):
        title, values = labels.label(f"{name}_J").meaning, getattr(table, name)
        panels.append((axes[0, column], f"{title} at {table.voltages[v]:g} V", values[:, v], "J", "°C"))
        panels.append((axes[1, column], f"{title} at {table.temps[t]:g} °C", values[t], "J", "V"))
    panels += [(axes[2, column], title, values, "V", "°C") for column, (title, values) in enumerate(drops)]
    if len(drops) < 3:
        panels.append((axes[2, 2], f"Peak voltage at {table.temps[t]:g} °C", table.v_peak[t], "V", "V"))
    for ax, title, curves, unit, across in panels:
        nodes, colours = (table.temps, "plasma") if across == "°C" else (table.voltages, "viridis")
        divisor, shown = scale(curves, unit)
        for k in np.unique(np.linspace(0, len(nodes) - 1, _MOST_CURVES).round().astype(int)):
            colour = colormaps[colours](0.85 * k / max(len(nodes) - 1, 1))
            ax.plot(table.currents, curves[k] / divisor, ".-", ms=3, color=colour, label=f"{nodes[k]:g} {across}")
        ax.set(title=title, ylabel=shown)
        ax.set_ylim(bottom=0)
    for ax in axes[2]:
        ax.set_xlabel("Current (A)")
    for ax in axes[:2, 0]:
        ax.legend(ncols=2, fontsize=8)
    return figure
