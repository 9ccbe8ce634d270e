"""Slow runs of the reference engine, made once for all the engines that are compared with it."""

import json
import os
from types import SimpleNamespace

from filelock import FileLock

import pyfmu


def double_pulse(device, temp, engine):
    point = {"vdc": 700, "current": 100, "rg": 5, "stray": 60e-9, "temp": temp, "self_heating": temp > 100}
    return pyfmu.double_pulse(device, engine=engine, **point)


def reference_double_pulse(device, temp, tmp_path_factory):
    """Its figures. They are kept in a file of this session, which all of xdist's workers see."""
    folder = tmp_path_factory.getbasetemp()
    path = (folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder) / f"reference-{device}-{temp}.json"
    with FileLock(path.with_suffix(".lock")):
        if not path.exists():
            path.write_text(json.dumps(double_pulse(device, temp, "reference").figures))
    return SimpleNamespace(figures=json.loads(path.read_text()))
