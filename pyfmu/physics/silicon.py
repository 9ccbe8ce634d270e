"""Silicon at a temperature, and a lightly doped n-type base made of it."""

from dataclasses import dataclass

from pyfmu.physics.maths import Scalar, exp, log, sqrt

Q = 1.602176634e-19
BOLTZMANN = 1.380649e-23
PERMITTIVITY = 11.7 * 8.8541878128e-12
SATURATION_VELOCITY = 1e5
SMALL_CURRENT_DENSITY = 1e5  # A/m², a tenth of a typical rating
ZERO_CELSIUS = 273.15
REFERENCE_TEMPERATURE = 300.0


def power_law(temperature: Scalar, exponent: Scalar) -> Scalar:
    """(T / 300 K) ** exponent."""
    return exp(exponent * log(temperature / REFERENCE_TEMPERATURE))


@dataclass(frozen=True)
class Base:
    """A base's material and geometry at one temperature."""

    area: Scalar
    width: Scalar
    doping: Scalar
    lifetime: Scalar  # at high injection
    thermal_voltage: Scalar
    mu_n: Scalar
    mu_p: Scalar
    ni: Scalar
    carriers: Scalar  # electrons plus holes in equilibrium; it replaces the doping where ni rivals it
    electrons: Scalar  # in equilibrium
    holes: Scalar  # in equilibrium


def base_at(temperature: Scalar, area: Scalar, width: Scalar, doping: Scalar, lifetime: Scalar) -> Base:
    relative = temperature / REFERENCE_TEMPERATURE
    phonon_scattering = 1 / (relative * relative * sqrt(relative))
    ni = 3.88e22 * temperature * sqrt(temperature) * exp(-7000 / temperature)
    carriers = sqrt(doping * doping + 4 * ni * ni)
    return Base(
        area=area,
        width=width,
        doping=doping,
        lifetime=lifetime,
        thermal_voltage=BOLTZMANN / Q * temperature,
        mu_n=0.14 * phonon_scattering,
        mu_p=0.045 * phonon_scattering,
        ni=ni,
        carriers=carriers,
        electrons=(carriers + doping) / 2,
        holes=2 * ni * ni / (carriers + doping),
    )


def recombination_rate(base: Base, excess: Scalar) -> Scalar:
    """1/lifetime by Shockley-Read-Hall with mid-gap traps: it doubles from high to low injection."""
    return (excess + base.carriers) / (excess + base.carriers / 2 + base.ni) / base.lifetime
