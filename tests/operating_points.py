"""Seeded operating points over a device's whole range, and what a physical double pulse must satisfy."""

import numpy as np
from scipy.integrate import simpson


def random_points(device, count, seed=1):
    rng = np.random.default_rng(seed)

    def spread(low, high):
        """Even on a linear or a logarithmic scale, in turn at random, so that both ends are well covered."""
        return float(rng.uniform(low, high) if rng.random() < 0.5 else np.exp(rng.uniform(np.log(low), np.log(high))))

    for _ in range(count):
        yield {
            "vdc": spread(0.1, 0.75) * device.ratings.voltage,
            "current": spread(0.02, 2) * device.ratings.current,
            "rg": spread(1, 50),
            "stray": spread(5e-9, 200e-9),
            "temp": float(rng.uniform(-40, 175)),
        }


def heat_over_electrical_energy(waveforms, part):
    power = waveforms[f"v_{part}"] * waveforms[f"i_{part}"]
    if part == "switch":
        power = power + waveforms["v_gate"] * waveforms["i_gate"]
    return simpson(waveforms[f"heat_{part}"], x=waveforms.time) / simpson(power, x=waveforms.time)


def unphysical(result):
    """The names of the checks that a double pulse fails."""
    figures, point = result.figures, result.conditions
    positive = ("e_on_J", "e_off_J", "e_rec_J", "v_on_V", "v_f_V", "i_rm_A", "q_rr_C", "t_d_off_s", "t_rr_s")
    checks = {key: figures[key] > 0 for key in positive} | {
        "overshoot": 0.99 * point["vdc_V"] < figures["v_peak_V"] < 2.5 * result.device.ratings.voltage,
        "on-state": max(figures["v_on_V"], figures["v_f_V"]) < 0.3 * point["vdc_V"],
        "warming": figures["t_j_switch_max_C"] >= point["temp_C"] - 1e-6,
        "switch energy": abs(heat_over_electrical_energy(result.waveforms, "switch") - 1) < 0.005,
        "diode energy": abs(heat_over_electrical_energy(result.waveforms, "diode") - 1) < 0.005,
    }
    return [name for name, passed in checks.items() if not passed]
