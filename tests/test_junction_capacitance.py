import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad

import pyfmu

VOLTS = np.append(0, np.geomspace(0.3, 300, 25))


def written(tmp_path, voltage, farads):
    path = tmp_path / "cv.csv"
    np.savetxt(path, np.column_stack([voltage, 1e12 * farads]), "%.6g", ",", header="V (V),C (pF)", comments="")
    return path


@pytest.mark.parametrize(("grading", "ratio"), [(1 / 2, 2.0), (1 / 3, 1.5)])
def test_total_and_differential_convert_both_ways(tmp_path, grading, ratio):
    farads = 5e-10 / (1 + VOLTS / 0.7) ** grading
    law = pyfmu.fit_capacitance(written(tmp_path, VOLTS, farads))
    assert law.grading == pytest.approx(grading, rel=1e-3)
    assert law.total(VOLTS) / farads == pytest.approx(ratio, rel=2e-3)
    back = pyfmu.fit_capacitance(written(tmp_path, -VOLTS, ratio * farads), total=True)
    assert back.differential(VOLTS) / farads == pytest.approx(1, rel=2e-3)


def test_charge_is_the_integral_of_the_differential_capacitance(tmp_path):
    law = pyfmu.fit_capacitance(written(tmp_path, VOLTS, 5e-10 / (1 + VOLTS / 0.6) ** 0.45 + 8e-12))
    assert law.parallel / 8e-12 == pytest.approx(1, rel=0.01)
    assert 1e9 * law.charge(50) == pytest.approx(quad(lambda v: 1e9 * law.differential(v), 0, 50)[0])
    with pytest.raises(pyfmu.InputError, match="holds only"):
        law.differential(-1)


def test_the_drift_diffusion_junction_is_abrupt(shared_data):
    law = pyfmu.fit_capacitance(shared_data / "tcad" / "cv_D1.csv")
    assert law.grading == pytest.approx(0.5, abs=0.01)
    assert law.error < 0.01


def test_a_curve_with_a_step_is_refused(tmp_path):
    with pytest.raises(pyfmu.SimulationError, match="misses this curve"):
        pyfmu.fit_capacitance(written(tmp_path, VOLTS, np.where(VOLTS < 20, 1e-9, 1e-11)))


def test_the_example_shows_which_form_conserves_charge(tmp_path):
    example = Path(__file__).parents[1] / "examples" / "junction_capacitance.py"
    printed = subprocess.run([sys.executable, example, tmp_path], check=True, capture_output=True, text=True).stdout
    differential, total, both = map(float, re.findall(r"off by up to ([\d.]+) %", printed))
    assert max(differential, total) < 0.01
    assert both > 20
    assert (tmp_path / "junction_capacitance.png").exists()
