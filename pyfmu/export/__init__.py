"""A device as files for other tools. Each format is a module with a function `export`."""

import os
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from pyfmu.errors import InputError
from pyfmu.physics.storage import DEFAULT_ORDER

if TYPE_CHECKING:
    from pyfmu.devices.device import Device

FORMATS = {"fmu": "python_fmu", "native-fmu": "native", "ssp": "ssp", "spice": "spice", "modelica": "modelica"}
"""The module that writes each format."""


def export_device(
    device: "Device | str | os.PathLike[str]",
    format: str = "fmu",
    out: str | os.PathLike[str] = ".",
    *,
    order: int = DEFAULT_ORDER,
) -> list[Path]:
    """Write `device` (a record, a bundled name or a file's path) into the folder `out`. Returns the files."""
    from pyfmu.devices import load_device
    from pyfmu.devices.device import Device

    if format not in FORMATS:
        raise InputError(f"unknown format {format!r}; choose from {', '.join(FORMATS)}")
    if not isinstance(device, Device):
        device = load_device(os.fspath(device))
    paths: list[Path] = import_module(f"{__name__}.{FORMATS[format]}").export(device, Path(out), order)
    return paths
