"""The reports of the most current against frequency, and of devices side by side."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from pyfmu.converter.comparison import Comparison
from pyfmu.converter.max_current import MaxCurrent
from pyfmu.report import capability_text as text
from pyfmu.report.page import Page
from pyfmu.report.style import BLUE, COLOURS, ORANGE, RED, SKY, grid

_LOSS_COLOURS = (BLUE, SKY, RED, ORANGE)
_MARKERS = dict(zip(text.LIMITS, "osX^D", strict=True))


def max_current_page(found: MaxCurrent) -> Page:
    page = Page(f"{found.device.name}: current against switching frequency")
    page.text(text.summary(found))
    figure, axes = grid(1, 2, 3.6, sharex=True)
    _curves(axes[0, 0], [found])
    for (key, name), colour in zip(text.LOSSES.items(), _LOSS_COLOURS, strict=True):
        axes[0, 1].plot(_kilohertz(found), _column(found.points, key), ".-", color=colour, label=name)
    axes[0, 1].set(title="Losses at that current", xlabel="Switching frequency (kHz)", ylabel="Of one part (W)")
    axes[0, 1].set_ylim(bottom=0)
    axes[0, 1].legend()
    page.plot("max_current", figure, "Each marker's shape names the limit that sets the current.")
    page.tables(text.currents(found))
    _csv(page, "max_current", found.points)
    page.device(found.device)
    return page


def comparison_page(comparison: Comparison) -> Page:
    page = Page("Devices side by side")
    page.text(text.summary(comparison))
    page.tables(text.side_by_side(comparison))
    for row in comparison.rows:
        if not row["ok"]:
            page.text(f"{row['device']} failed: {row['error']}")
    page.plot("comparison", _bars(comparison), "At the given load. Losses are those of one switch and its diode.")
    figure, axes = grid(1, 1, 4.0)
    axes[0, 0].axhline(comparison.conditions["current_A"], color="grey", linestyle=":", label="The given load")
    _curves(axes[0, 0], comparison.max_currents)
    page.plot("max_current", figure, "Each marker's shape names the limit that sets the current.")
    _csv(page, "comparison", [row | {"exceeds": " ".join(row.get("exceeds", ()))} for row in comparison.rows])
    curves = comparison.max_currents
    _csv(page, "max_current", [{"device": each.device.name} | point for each in curves for point in each.points])
    for each in curves:
        page.device(each.device)
    return page


def _csv(page: Page, name: str, rows: Sequence[dict[str, Any]]) -> None:
    columns = list(dict.fromkeys(key for row in rows for key in row))
    page.csv(name, columns, (map(row.get, columns) for row in rows))


def _column(rows: Sequence[dict[str, Any]], key: str) -> Any:
    return np.array([row.get(key) for row in rows], float)


def _kilohertz(found: MaxCurrent) -> Any:
    return _column(found.points, "switching_frequency_Hz") / 1e3


def _curves(ax: Any, curves: Sequence[MaxCurrent]) -> None:
    styles = itertools.product(("-", "--", "-.", ":"), COLOURS)
    for found, (line, colour) in zip(curves, styles, strict=False):
        x, y = _kilohertz(found), _column(found.points, "current_A")
        ax.semilogx(x, y, line, color=colour, label=found.device.name.lstrip("_"))
        for k, point in enumerate(found.points):
            ax.plot(x[k], y[k], _MARKERS[point["limited_by"]], color=colour, markersize=5)
    met = {point["limited_by"] for found in curves for point in found.points}
    for limit in filter(met.__contains__, text.LIMITS):
        ax.plot([], [], _MARKERS[limit], color="grey", markersize=5, label=text.LIMITS[limit].capitalize())
    ax.set(title="Most current", xlabel="Switching frequency (kHz)", ylim=(0, None))
    ax.set_ylabel(f"{text.current_name(curves[0].converter)} (A)")
    ax.xaxis.set_major_formatter("{x:g}")
    ax.legend()


def _bars(comparison: Comparison) -> Figure:
    rows = comparison.rows
    figure, axes = grid(1, 2, 1.0 + 0.45 * len(rows), sharey=True)
    (losses, temperatures), places, left = axes[0], np.arange(len(rows)), np.zeros(len(rows))
    for (key, name), colour in zip(text.LOSSES.items(), _LOSS_COLOURS, strict=True):
        watts = np.nan_to_num(_column(rows, key))
        losses.barh(places, watts, 0.6, left, color=colour, label=name, zorder=2)
        left = left + watts
    for place, row in enumerate(rows):
        if "loss_W" not in row:
            losses.text(0, place, f" {text.passed(row)}", va="center")
    for part, marker, colour in (("switch", "o", BLUE), ("diode", "+", RED)):
        temperatures.plot(_column(rows, f"t_j_{part}_max_C"), places, marker, color=colour, label=part.capitalize())
    temperatures.axvline(comparison.conditions["t_j_limit_C"], color="black", linestyle="--", label="Limit")
    temperatures.set(title="Peak junction temperature", xlabel="°C", xlim=(comparison.conditions["coolant_C"], None))
    losses.set(title="Losses", xlabel="W", xlim=(0, 1.05 * left.max() or 1), ylim=(len(rows) - 0.5, -0.5))
    losses.set_yticks(places, [row["device"] for row in rows])
    figure.legend(loc="outside lower center", ncols=7)
    return figure
