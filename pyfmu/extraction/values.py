"""A device's parameters under flat names such as "igbt.area", as fits handle them."""

from dataclasses import replace
from typing import Any

from pyfmu.devices import Device
from pyfmu.extraction.least_squares import Values


def with_values(device: Device, values: Values) -> Device:
    tables: dict[str, dict[str, Any]] = {}
    for name, value in values.items():
        table, key = name.split(".")
        tables.setdefault(table, {})[key] = value
    return replace(device, **{table: replace(getattr(device, table), **changes) for table, changes in tables.items()})
