"""What ratings alone say about an IGBT module: first estimates, how far off they may be, and physical bounds."""

from pyfmu.extraction.least_squares import Unknown
from pyfmu.readers.datasheet import Datasheet


def igbt_unknowns(sheet: Datasheet) -> list[Unknown]:
    """Named by their table and key in a device file. Typical of trench field-stop modules from 600 to 1700 V."""
    scale, current = sheet.voltage / 1200, sheet.current
    area = current / 1.15e6 * scale**0.7
    width, doping = 118e-6 * scale, 7.5e19 / scale
    c_iss = next((float(curve.y[-1]) for curve in sheet.of_kind("c_iss")), 85e-12 * current)

    def exponent(name: str, prior: float, spread: float) -> Unknown:
        return Unknown(name, prior, spread, logarithmic=False)

    return [
        Unknown("igbt.area", area, 1.3),
        Unknown("igbt.base_width", width, 1.15),
        Unknown("igbt.base_doping", doping, 1.4),
        Unknown("igbt.lifetime", 3e-6 * scale, 2.5),
        exponent("igbt.lifetime_exponent", 1.5, 0.7),
        Unknown("igbt.collector_recombination", 1.7e-20, 3),
        exponent("igbt.recombination_exponent", -1.5, 1.2),
        Unknown("igbt.buffer_doping", 7e21, 2),
        Unknown("igbt.storage_velocity", 120, 3, low=1),
        exponent("igbt.storage_exponent", -1, 1.2),
        Unknown("igbt.storage_voltage", 4, 2.5),
        Unknown("igbt.threshold_voltage", sheet.threshold or 6.3, 1.04 if sheet.threshold else 1.08),
        exponent("igbt.threshold_coefficient", -9e-3, 2e-3),
        Unknown("igbt.transconductance", 0.18 * current, 1.5),
        exponent("igbt.transconductance_exponent", -1.8, 0.5),
        Unknown("igbt.linear_factor", 1.5, 1.7),
        Unknown("igbt.mobility_degradation", 0.02, 2.5),
        Unknown("igbt.gate_capacitance", c_iss, 1.4),
        Unknown("igbt.inversion_capacitance", c_iss, 1.6),
        Unknown("igbt.oxide_capacitance", 1.3 * c_iss, 1.8),
        Unknown("igbt.gate_area_share", 0.25, 1.6, high=0.9),
        Unknown("igbt.miller_factor", 2.5 / current**0.5, 2),
        Unknown("igbt.gate_resistance", sheet.rg_internal or 500 / current, 1.1 if sheet.rg_internal else 2, high=1e3),
        Unknown("igbt.series_resistance", 0.2 / current, 2, high=100),
        exponent("igbt.resistance_exponent", 1, 0.5),
        Unknown("diode.area", 0.55 * area, 1.35),
        Unknown("diode.base_width", 1.07 * width, 1.15),
        Unknown("diode.base_doping", 1.15 * doping, 1.4),
        Unknown("diode.lifetime", 1.1e-6 * scale**1.5, 2),
        exponent("diode.lifetime_exponent", 2.4, 1),
        Unknown("diode.anode_recombination", 3.5e-20, 3),
        Unknown("diode.cathode_recombination", 7e-21, 3),
        exponent("diode.recombination_exponent", -3, 1.2),
        Unknown("diode.series_resistance", 0.2 / current, 2, high=100),
        exponent("diode.resistance_exponent", 0.7, 0.7),
        Unknown("package.emitter_inductance", 0.6e-9, 1.8),
        Unknown("circuit.stray", sheet.stray or 45e-9, 1.05 if sheet.stray else 1.35),
    ]


IGBT_ASSUMED = {"igbt.buffer_width": 3e-6, "igbt.buffer_lifetime": 1e-6, "diode.generation_ratio": 20.0}
"""No datasheet curve tells these apart from the unknowns."""
