"""What only a half-bridge shows: the idle switch's gate, and the baseplate's current."""

import numpy as np

from pyfmu.circuits.figures import Figures
from pyfmu.circuits.system import Waveforms
from pyfmu.physics.models import model_of
from pyfmu.studies.bench import Bench
from pyfmu.studies.checks import warn


def bridge_figures(bench: Bench, waveforms: Waveforms) -> Figures:
    switch, v_off = bench.parameters["switch"], bench.parameters["wiring"].gate_voltage_off
    gate = waveforms["v_gate_idle"]
    threshold = model_of(switch).threshold(switch, waveforms["t_j_diode"], -waveforms["v_diode"])
    margin = float(np.min(threshold - gate))
    if margin <= 0:
        warn("the idle switch's gate passes its threshold, so the bridge conducts through both switches")
    return {
        "gate_spike_V": float(gate.max() - v_off),
        "gate_dip_V": float(v_off - gate.min()),
        "gate_margin_V": margin,
        "i_baseplate_peak_A": float(np.abs(waveforms["i_baseplate"]).max()),
    }
