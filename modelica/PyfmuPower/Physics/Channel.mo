within PyfmuPower.Physics;
package Channel "The MOS channel that the IGBT and the MOSFET share"
  import PyfmuPower.Physics.Maths.{positive, softplus};

  constant Units.Voltage DRAIN_ROUNDING = 0.1 "Width of the onset of channel modulation";

  function square_law "The current, as the difference of the squared overdrives at the channel's two ends"
    input Real gain(unit="A/V2") "Kp at the temperature";
    input Real linear_factor "Kp of the linear region over Kp in saturation";
    input Real degradation(unit="1/V") "Theta";
    input Real modulation(unit="1/V") "Lambda";
    input Units.Voltage overdrive "Gate voltage above the threshold";
    input Units.Voltage v_drain "Across the channel";
    input Units.Voltage rounding "Width of the channel's onset";
    input Units.Voltage shielding_voltage "The most that reaches the channel past the neck between the cells";
    output Units.Current current "Through the channel";
  protected
    Units.Voltage source "Overdrive at the source's end";
    Units.Voltage drain "Overdrive at the other end";
    Units.Voltage forward "Positive part of v_drain";
  algorithm
    source := softplus(overdrive, rounding);
    drain := softplus(overdrive - linear_factor*v_drain, rounding);
    forward := positive(v_drain, DRAIN_ROUNDING);
    current := gain/2*(source*source - drain*drain)*(1 + modulation*forward/(1 + forward/shielding_voltage))
      /(1 + degradation*source);
  end square_law;
end Channel;
