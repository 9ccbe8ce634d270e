"""A loss table in words and rows, for the terminal and the report."""

import warnings

import numpy as np

from pyfmu.converter.table import LossTable
from pyfmu.converter.table_axes import rated_voltage
from pyfmu.report import labels
from pyfmu.studies.checks import check_peak, check_range

_KEYS = ("current_A", "e_on_J", "e_off_J", "e_rec_J", "v_on_V", "v_f_V", "v_peak_V")


def usual_node(table: LossTable) -> tuple[int, int]:
    """The temperature and voltage nearest to a datasheet's: 125 °C and half the rating."""
    return int(np.abs(table.temps - 125).argmin()), int(
        np.abs(table.voltages - rated_voltage(table.device) / 2).argmin()
    )


def excerpt(table: LossTable) -> tuple[str, list[list[str]]]:
    t, v = usual_node(table)
    temp, vdc = table.temps[t], table.voltages[v]
    points = [point for point in table.points() if (point["temp_C"], point["vdc_V"]) == (temp, vdc)]
    rows = [[labels.shown(key, point[key]) for key in _KEYS] for point in points]
    caption = f"{len(rows)} of {table.e_on.size} nodes, at {vdc:g} V and {temp:g} °C:"
    return caption, [[labels.label(key).symbol for key in _KEYS], *rows]


def notes(table: LossTable) -> list[str]:
    """Where the table reaches beyond the device's rating, or beyond the data that the device was compared with."""
    resistors = table.conditions["rg_ohm"], table.conditions["rg_off_ohm"]
    with warnings.catch_warnings(record=True, action="always") as caught:
        for end in (0, -1):
            check_range(table.device, table.voltages[end], table.currents[1:][end], table.temps[end], *resistors)
        check_peak(table.device, table.v_peak.max())
    return [f"at some nodes, {message}" for message in dict.fromkeys(str(each.message) for each in caught or [])]
