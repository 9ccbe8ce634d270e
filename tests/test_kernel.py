"""The stepper on a system with a known solution, and the cache around it."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pytest

import pyfmu
from pyfmu import engines
from pyfmu.circuits.system import Run, Segment, System
from pyfmu.kernel.cache import cached_file
from pyfmu.physics.declarations import Parameters, Variable, parameter


@dataclass(frozen=True, kw_only=True)
class Rates(Parameters):
    fast: float = parameter(1e9, "1/s", 0, 1e12, "Rate of the stiff follower")
    growth: float = parameter(0.0, "1", 0, 1e3, "Strength of a term that blows up")


@dataclass(frozen=True)
class Oscillator(System):
    """x'' + x = u, and a stiff state that follows x²."""

    @property
    def groups(self):
        return {"rates": Rates}

    inputs = (Variable("u", "1", ""),)
    states = tuple(Variable(name, "1", "") for name in ("x", "v", "follower"))
    outputs = (Variable("y", "1", ""),)

    def evaluate(self, p, x, u, settling):
        rates = p["rates"]
        return [x[1], u[0] - x[0] + rates.growth * x[0] ** 3, rates.fast * (x[0] ** 2 - x[2])], [x[2]]

    def guess(self, p, u):
        return [0.01, 0.01, 0.01]

    def scales(self, p):
        return [1.0, 2.0, 0.5]


def step_response(tolerance, **rates):
    return engines.solve(Run(Oscillator(), {"rates": Rates(**rates)}, [Segment(1, (0,)), Segment(60, (1,))], tolerance))


def test_stepper_is_of_fourth_order_between_and_at_its_steps():
    errors, samples = [], []
    for tolerance in (1e-4, 1e-8):
        w = step_response(tolerance)
        errors.append(np.abs(w["y"] - (1 - np.cos(np.maximum(w.time - 1, 0))) ** 2).max())
        samples.append(len(w.time))
    assert errors[0] < 5e-3 and errors[1] < 1e-6
    assert 1024 < samples[1] < 25 * samples[0]


def test_a_solution_that_blows_up_is_an_error():
    with pytest.raises(pyfmu.SimulationError, match=r"failed at \d"):
        step_response(1e-4, growth=10)


def test_cache_builds_once_and_rebuilds_a_damaged_file(tmp_path, monkeypatch):
    monkeypatch.setenv("PYFMU_CACHE", str(tmp_path))
    builds = []

    def fetch(_=None):
        return cached_file("test", "key", ".bin", lambda: builds.append(1) or b"content")

    with ThreadPoolExecutor(4) as pool:
        (path,) = set(pool.map(fetch, range(4)))
    assert len(builds) == 1
    path.write_bytes(b"cont")
    assert fetch().read_bytes() == b"content"
    assert len(builds) == 2


def test_without_a_compiler_the_reference_engine_steps_in(tmp_path):
    command = [sys.executable, "-m", "pyfmu", "recovery", "SKM400GA173D", "--json"]
    command += ["--current", "100", "--voltage", "400", "--inductance", "1u", "--damping", "5"]
    environment = os.environ | {"CC": "no-such-compiler", "PYFMU_CACHE": str(tmp_path)}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert "no C compiler" in done.stderr
    assert '"q_rr_C"' in done.stdout
