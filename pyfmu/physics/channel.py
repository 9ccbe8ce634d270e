"""The MOS channel that the IGBT and the MOSFET share."""

from typing import Any

from pyfmu.physics.maths import Scalar, positive, softplus
from pyfmu.physics.silicon import power_law

_DRAIN_ROUNDING = 0.1  # V


def square_law(
    p: Any, overdrive: Scalar, v_drain: Scalar, temperature: Scalar, rounding: Scalar, shielding_voltage: Scalar
) -> Scalar:
    """The current, as the difference of the squared overdrives at the channel's two ends."""
    source = softplus(overdrive, rounding)
    drain = softplus(overdrive - p.linear_factor * v_drain, rounding)
    gain = p.transconductance * power_law(temperature, p.transconductance_exponent)
    # The neck between the cells pinches off and takes the rest of the voltage.
    forward = positive(v_drain, _DRAIN_ROUNDING)
    modulation = 1 + p.channel_modulation * forward / (1 + forward / shielding_voltage)
    return gain / 2 * (source * source - drain * drain) * modulation / (1 + p.mobility_degradation * source)
