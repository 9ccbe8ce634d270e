"""Simulated captures with known truth. They come from the public studies and use none of the extraction's code."""

import warnings
from dataclasses import replace

import numpy as np
from scipy.signal import lfilter

import pyfmu

PROBES = """
[voltage_probe]
capacitance = "10 pF"
bandwidth = "100 MHz"
[current_probe]
inductance = "2 nH"
bandwidth = "30 MHz"
"""


def recorded(rng, time, waveforms, name, *, bandwidth=None, delay=0.0, gain=1.0, noise=0.005):
    """One channel of an 8-bit scope, with an offset."""
    values = gain * np.interp(time - delay, waveforms.time, waveforms[name])
    if bandwidth:
        decay = np.exp(-2 * np.pi * bandwidth * (time[1] - time[0]))
        values = values[0] + lfilter([(1 - decay) / 2] * 2, [1, -decay], values - values[0])
    swing = np.ptp(values)
    values = values + swing * (noise * rng.standard_normal(len(time)) + rng.uniform(-0.01, 0.01))
    return np.round(values / swing * 200) * swing / 200


def save(path, **columns):
    np.savetxt(path, np.column_stack(list(columns.values())), "%.7g", ",", header=",".join(columns), comments="")


def igbt_bench(folder, truth, start, points, rng, gains=(1.0, 1.0)):
    """Double pulses through slow probes, with 5 ns of skew that the bench file does not mention."""
    pyfmu.save_device(start, folder / "start.toml")
    text = f'device = "start.toml"\n{PROBES}'
    wiring = {"snubber_capacitance": 10e-12, "snubber_resistance": 60, "snubber_inductance": 10e-9}
    for k, (vdc, current, temp) in enumerate(points):
        with warnings.catch_warnings(action="ignore"):
            stray = truth.circuit.stray + 2e-9
            waveforms = pyfmu.double_pulse(
                truth, vdc=vdc, current=current, temp=temp, stray=stray, wiring=wiring
            ).waveforms
        time = np.arange(-1e-6, waveforms.time[-1], 1e-9)
        save(
            folder / f"pulse{k}.csv",
            time_s=time,
            vce_V=recorded(rng, time, waveforms, "v_switch", bandwidth=100e6, gain=gains[0]),
            ic_A=recorded(rng, time, waveforms, "i_switch", bandwidth=30e6, delay=5e-9, gain=gains[1]),
            vge_V=recorded(rng, time, waveforms, "v_gate"),
        )
        text += f'[[double_pulse]]\nfile = "pulse{k}.csv"\ntemperature = {temp}\n'
    (folder / "bench.toml").write_text(text)
    return folder / "bench.toml"


def changed_igbt(device, stray=1.0, **factors):
    igbt = replace(device.igbt, **{key: getattr(device.igbt, key) * factor for key, factor in factors.items()})
    return replace(device, igbt=igbt, circuit=replace(device.circuit, stray=device.circuit.stray * stray))


def random_diode(rng):
    """From 400 to 3000 V, and from 3 to 300 A. Returns it, with a voltage and a current to test it at."""
    breakdown, current = 400 * 7.5 ** rng.random(), 3 * 100 ** rng.random()
    width = 0.095e-6 * breakdown * rng.uniform(0.85, 1.3)
    part = pyfmu.Diode(
        area=current / rng.uniform(0.6e6, 2.5e6),
        base_width=width,
        base_doping=1.1e20 * (1200 / breakdown) ** 1.2 * rng.uniform(0.7, 1.2),
        lifetime=0.4e-6 * (width / 120e-6) ** 1.6 * rng.uniform(0.7, 3),
        lifetime_exponent=rng.uniform(0.8, 2.4),
        anode_recombination=10 ** rng.uniform(-21, -19.5),
        cathode_recombination=10 ** rng.uniform(-22.3, -20.5),
        series_resistance=rng.uniform(0.01, 0.1) / current,
        generation_ratio=rng.uniform(3, 40),
    )
    return pyfmu.Device(name="truth", diode=part), 0.2 * breakdown, current


def diode_bench(folder, truth, voltage, current, rng, temps=(25, 25), gains=(1.0, 1.0), curves=True):
    """Recoveries with 3 ns of skew, and a forward and a C-V curve. The loop is not given."""
    part, text = truth.diode, ""
    for k, temp in enumerate(temps):
        share = (1.0, 0.5)[k % 2]
        inductance = 0.25 * part.lifetime * voltage / current / share**1.5
        circuit = {"voltage": voltage * share**0.5, "inductance": inductance, "damping": 3 * voltage / current}
        waveforms = pyfmu.recovery(truth, current=current * share, temp=temp, **circuit).waveforms
        time = np.linspace(-0.2, 1, 5000) * waveforms.time[-1]
        save(
            folder / f"rr{k}.csv",
            time_s=time,
            voltage_V=recorded(rng, time, waveforms, "v_diode", gain=gains[0]),
            current_A=recorded(rng, time, waveforms, "i_diode", delay=3e-9, gain=gains[1]),
        )
        text += f'[[recovery]]\nfile = "rr{k}.csv"\ntemperature = {temp}\n'
    if curves:
        currents = current * np.geomspace(0.02, 2, 7)
        drops = [pyfmu.recovery(truth, current=each, voltage=5, inductance=1e-7).figures["v_f_V"] for each in currents]
        save(folder / "iv.csv", voltage_V=drops * rng.normal(1, 0.002, len(drops)), current_A=currents)
        biases = np.geomspace(2, voltage, 15)
        depth = np.sqrt(2 * 1.036e-10 * (biases + 0.65) / (1.602e-19 * part.base_doping))  # the textbook's
        farads = 1.036e-10 * part.area / depth * rng.normal(1, 0.005, len(biases))
        save(folder / "cv.csv", voltage_V=biases, capacitance_F=farads)
        text += '[[forward]]\nfile = "iv.csv"\ntemperature = 25\n[[capacitance]]\nfile = "cv.csv"\n'
    (folder / "bench.toml").write_text(text)
    return folder / "bench.toml"
