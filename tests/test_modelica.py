"""The Modelica library against the Python equations, in whichever tool is found."""

import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
import reference_runs

from pyfmu import double_pulse, engines, load_device, pulse_train, recovery
from pyfmu.circuits.cell import cell_parameters
from pyfmu.circuits.chopper import Chopper
from pyfmu.circuits.system import Run, Segment
from pyfmu.engines import modelica, modelica_omc, modelica_rumoca
from pyfmu.errors import InputError, SimulationError
from pyfmu.export.modelica import library_folder
from pyfmu.physics.wiring import Wiring

rumoca = pytest.importorskip("rumoca")

ENERGIES_AND_PEAKS = ("e_on_J", "e_off_J", "e_rec_J", "v_peak_V", "i_peak_A", "i_rm_A", "v_rm_V", "q_rr_C")
RECOVERY = {"current": 100, "voltage": 600, "inductance": 1e-6, "damping": 50}


def assert_agree(result, expected, keys, rel):
    assert {key: result.figures[key] for key in keys} == pytest.approx(
        {key: expected.figures[key] for key in keys}, rel=rel
    )


@pytest.mark.parametrize("temp", [25, 150])
@pytest.mark.parametrize("device", ["SKM400GA173D", "2MBI400U4H-170"])
def test_double_pulse_agrees_with_the_reference(device, temp, tmp_path_factory):
    result = reference_runs.double_pulse(device, temp, "modelica")
    expected = reference_runs.reference_double_pulse(device, temp, tmp_path_factory)
    assert_agree(result, expected, (*ENERGIES_AND_PEAKS, "v_on_V", "v_f_V"), 0.01)


@pytest.mark.parametrize(("temp", "damping"), [(25, 50), (150, None)])
def test_recovery_agrees_with_the_reference(temp, damping):
    point = RECOVERY | {"temp": temp, "damping": damping, "voltage": 300}
    result, expected = (recovery("2MBI400U4H-170", engine=engine, **point) for engine in ("modelica", "reference"))
    assert_agree(result, expected, ("v_f_V", "i_rm_A", "v_rm_V", "q_rr_C", "e_rec_J"), 0.01)


def test_a_pulse_train_agrees_with_the_kernel():
    point = {"vdc": 600, "current": 100, "frequency": 2e5, "pulses": 2}
    result, expected = (pulse_train("2MBI400U4H-170", engine=engine, **point) for engine in ("modelica", "kernel"))
    assert_agree(result, expected, ("e_on_J", "e_off_J", "heat_switch_J", "heat_diode_J"), 0.01)
    rise, expected_rise = (each.waveforms["t_j_switch"][-1] - 298.15 for each in (result, expected))
    assert rise == pytest.approx(expected_rise, rel=0.01)


def test_a_train_too_long_for_memory_is_refused(monkeypatch):
    monkeypatch.setattr(modelica, "solve", modelica_rumoca.solve)
    with pytest.raises(InputError, match="fewer pulses"):
        pulse_train("2MBI400U4H-170", engine="modelica", vdc=600, current=100, frequency=1e4, pulses=500)


def run_with_every_term():
    """Hot, and into avalanche. Give each new optional parameter a value here."""
    device = load_device("2MBI400U4H-170")
    switch = replace(
        device.igbt,
        base_width=110e-6,
        transconductance=60,
        mobility_degradation=0.05,
        inversion_capacitance=20e-9,
        storage_exponent=-1,
        gate_resistance=0.5,
        series_resistance=1e-3,
        resistance_exponent=1,
    )
    diode = replace(device.diode, base_width=120e-6, resistance_exponent=1)
    wiring = Wiring(
        bus_inductance=150e-9,
        emitter_inductance=2e-9,
        mutual_bus_gate=3e-9,
        mutual_bus_emitter=1e-9,
        mutual_gate_emitter=-0.5e-9,
        emitter_resistance=1e-3,
        gate_resistance_on=1.5,
        gate_resistance_off=2.5,
        snubber_capacitance=2e-9,
        load_inductance=200e-6,
        load_resistance=0.1,
        load_capacitance=200e-12,
    )
    parameters = cell_parameters(replace(device, igbt=switch, diode=diode), wiring)
    gate = [(0.1e-6, 1.0), (3e-6, 0.0), (2e-6, 1.0)]
    segments = [Segment(duration, (command, 1000.0, 400.0, 430.0)) for duration, command in gate]
    return Run(Chopper(order=5), parameters, segments, 1e-5)


def test_the_device_with_every_term_leaves_none_off():
    for group in ("switch", "diode", "wiring"):
        values = run_with_every_term().parameters[group]
        assert [variable.name for variable in values.declared() if not getattr(values, variable.name)] == []


def test_every_signal_follows_the_python_equations():
    run = run_with_every_term()
    result, expected = engines.solve(run, "modelica"), engines.solve(replace(run, tolerance=1e-8), "kernel")

    def errors(other):
        """The mean distance from `expected`, as a share of each signal's range."""
        return {
            name: np.abs(np.interp(other.time, expected.time, expected[name]) - other[name]).mean()
            / np.ptp(expected[name])
            for name in result.signals
        }

    assert {name: error for name, error in errors(result).items() if not error < 3e-6} == {}
    # The comparison has teeth: each device avalanches enough to break it.
    for part in ("switch", "diode"):
        parameters = {**run.parameters, part: replace(run.parameters[part], avalanche=False)}
        assert max(errors(engines.solve(replace(run, parameters=parameters), "kernel")).values()) > 1e-3


EXPECTED_RANGES = {
    "DoublePulse": {"cell.v_switch": (800, 1200), "cell.i_switch": (150, 500)},
    "SicDoublePulse": {"cell.v_switch": (850, 1200), "cell.i_switch": (85, 200), "cell.v_gate": (14.9, 16)},
    "DiodeRecovery": {"circuit.i_diode": (99.9, 100.1), "circuit.heat_diode": (1e4, 1e6)},
    "SelfHeatingChopper": {"cell.t_j_switch": (355, 400), "cell.t_j_diode": (354, 400)},
}


@pytest.mark.parametrize("name", (library_folder() / "Examples/package.order").read_text().split())
def test_example_runs_as_annotated(name):
    library = library_folder()
    text = (library / f"Examples/{name}.mo").read_text()
    stop, interval, tolerance = (
        float(re.search(rf"{key}=([\d.e-]+)", text)[1]) for key in ("StopTime", "Interval", "Tolerance")
    )
    model = rumoca.Session(roots=[str(library)]).load(library / "package.mo", model=f"PyfmuPower.Examples.{name}")
    config = rumoca.SimConfig(solver="bdf", rtol=tolerance, atol=tolerance, max_wall_seconds=300)
    result = model.simulate(t=(0, stop), dt=interval, config=config)
    assert result.time[-1] == pytest.approx(stop)
    for variable, (low, high) in EXPECTED_RANGES[name].items():
        assert low < result[variable].max() < high


@pytest.mark.skipif(not shutil.which("omc"), reason="OpenModelica is not installed")
def test_openmodelica_agrees_with_the_kernel(monkeypatch):
    monkeypatch.setattr(modelica, "solve", modelica_omc.solve)
    result, expected = (double_pulse("SKM400GA173D", vdc=800, current=100, engine=e) for e in ("modelica", "kernel"))
    assert_agree(result, expected, ENERGIES_AND_PEAKS, 0.01)
    result, expected = (recovery("SKM400GA173D", engine=e, **RECOVERY) for e in ("modelica", "kernel"))
    assert_agree(result, expected, ("i_rm_A", "v_rm_V", "q_rr_C"), 0.01)


@pytest.mark.parametrize(("omc", "advice"), [(None, "pip install rumoca"), ("omc", "pip install OMPython")])
def test_a_missing_tool_says_how_to_install_it(monkeypatch, omc, advice):
    monkeypatch.setattr(modelica.shutil, "which", lambda name: omc)
    monkeypatch.setattr(modelica, "find_spec", lambda name: None)
    with pytest.raises(SimulationError, match=advice):
        recovery("SKM400GA173D", engine="modelica", **RECOVERY)


def test_a_failed_run_is_an_error(monkeypatch):
    monkeypatch.setattr(modelica, "solve", modelica_rumoca.solve)
    monkeypatch.setattr(modelica_rumoca, "_MOST_SECONDS", 1e-6)
    with pytest.raises(SimulationError, match="rumoca failed"):
        recovery("SKM400GA173D", engine="modelica", **RECOVERY)


@pytest.mark.parametrize(("end", "value", "message"), [(1e-9, 1.0, "stopped at"), (1.0, np.nan, "no valid")])
def test_a_short_or_non_finite_result_from_a_mock_of_ompython_is_an_error(monkeypatch, end, value, message):
    from unittest.mock import create_autospec

    ompython = pytest.importorskip("OMPython")
    mock = create_autospec(ompython.ModelicaSystemOMC)
    mock.return_value.getSolutions.side_effect = lambda names: [[-1, 0, end]] + [[1, 1, value]] * (len(names) - 1)
    monkeypatch.setattr(ompython, "ModelicaSystemOMC", mock)
    monkeypatch.setattr(modelica, "solve", modelica_omc.solve)
    with pytest.raises(SimulationError, match=message):
        recovery("SKM400GA173D", engine="modelica", **RECOVERY)


def test_a_failed_build_in_a_mock_of_ompython_is_an_error(monkeypatch):
    from unittest.mock import create_autospec

    ompython = pytest.importorskip("OMPython")
    mock = create_autospec(ompython.ModelicaSystemOMC)
    mock.return_value.model.side_effect = ompython.ModelExecutionException("no batch file")
    monkeypatch.setattr(ompython, "ModelicaSystemOMC", mock)
    monkeypatch.setattr(modelica, "solve", modelica_omc.solve)
    with pytest.raises(SimulationError, match="OpenModelica failed: no batch file"):
        recovery("SKM400GA173D", engine="modelica", **RECOVERY)
