within PyfmuPower.Physics;
package Mosfet "The SiC MOSFET's channel, body diode and capacitances, for all its dies together"
  import PyfmuPower.Physics.Maths.softplus;
  import PyfmuPower.Physics.Silicon.{REFERENCE_TEMPERATURE, power_law};

  constant Units.Voltage BUILT_IN_VOLTAGE = 2.7 "Of the body junction";
  constant Units.Voltage FLAT_BAND_ROUNDING = 0.5 "Width of the onset of depletion under the gate";
  constant Units.Voltage BODY_ROUNDING = 0.15 "Width of the body diode's knee";
  constant Units.Voltage SHIELDING_VOLTAGE = 20 "The most that reaches the channel past the neck between the cells";

  function channel_current "It conducts both ways, which is the third quadrant with the gate on"
    input Records.Mosfet p "The device";
    input Units.Voltage v_gate "Gate to source";
    input Units.Voltage v_drain "Across the channel";
    input Units.Temperature temperature "Temperature";
    output Units.Current current "From drain to source";
  protected
    Units.Voltage threshold "It falls with temperature and drain voltage";
  algorithm
    threshold := p.threshold_voltage + p.threshold_coefficient*(temperature - REFERENCE_TEMPERATURE)
      - p.barrier_lowering*log(1 + softplus(v_drain, FLAT_BAND_ROUNDING));
    current := p.dies*Channel.square_law(p.transconductance*power_law(temperature, p.transconductance_exponent),
      p.linear_factor, p.mobility_degradation, p.channel_modulation, v_gate - threshold, v_drain,
      p.threshold_rounding, SHIELDING_VOLTAGE);
  end channel_current;

  function body_knee "Where the body diode begins to conduct"
    input Records.Mosfet p "The device";
    input Units.Voltage v_gate "Gate to source";
    input Units.Temperature temperature "Temperature";
    output Units.Voltage knee "It rises with negative gate voltage";
  algorithm
    knee := p.body_voltage + p.body_coefficient*(temperature - REFERENCE_TEMPERATURE)
      + p.body_gate_factor*softplus(-v_gate, FLAT_BAND_ROUNDING);
  end body_knee;

  function body_current "The steady current that bypasses the channel: quadratic above its knee, then linear"
    input Records.Mosfet p "The device";
    input Units.Voltage v_forward "Source to drain";
    input Units.Voltage v_gate "Gate to source";
    input Units.Temperature temperature "Temperature";
    output Units.Current current "From source to drain";
  protected
    Units.Voltage excess "Above the knee";
  algorithm
    excess := softplus(v_forward - body_knee(p, v_gate, temperature), BODY_ROUNDING);
    current := p.dies*excess*excess
      /((excess + p.body_curvature)*p.body_resistance*power_law(temperature, p.body_exponent));
  end body_current;

  function miller_capacitance "The oxide in series with the depleted neck, which the body shields once it pinches off"
    input Records.Mosfet p "The device";
    input Units.Voltage v_drain_gate "Across both";
    output Units.Capacitance capacitance "Differential";
  protected
    Units.Voltage bending "Across the depleted neck";
    Real unshielded "Share of the neck";
    Units.Capacitance neck "Of one die";
  algorithm
    bending := softplus(v_drain_gate, FLAT_BAND_ROUNDING) + 1e-6;
    unshielded := p.pinch_ratio + (1 - p.pinch_ratio)/(1 + (bending/p.pinch_voltage)^4);
    neck := p.neck_capacitance*unshielded/sqrt(Sic.levelled(bending, p.punch_through_voltage));
    capacitance := p.dies*(p.residual_capacitance + 1/(1/p.oxide_capacitance + 1/neck));
  end miller_capacitance;
end Mosfet;
