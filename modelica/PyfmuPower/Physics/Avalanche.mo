within PyfmuPower.Physics;
package Avalanche "Impact ionisation in a depleted layer, static and dynamic, by Fulop's law alpha = a E^7"
  import PyfmuPower.Physics.Maths.{positive, softplus};
  import PyfmuPower.Physics.Silicon.{Base, PERMITTIVITY, Q, SATURATION_VELOCITY, power_law};

  constant Units.ElectricFieldStrength UNIT_FIELD = 1e7 "Scale of the field";
  constant Real ALPHA_AT_UNIT_FIELD(unit="1/m") = 180 "Fulop's a = 1.8e-35 cm^6/V^7";
  constant Real TEMPERATURE_EXPONENT = -1.4 "Breakdown then rises by about 0.1 % a kelvin";

  function ionisation_integral "The integral of alpha over a triangular or trapezoidal field"
    input Base base "The base";
    input Junction.Depletion layer "The layer";
    input Units.NumberDensity holes "In transit; they steepen the field, which is dynamic avalanche";
    input Units.Temperature temperature "Temperature";
    input Units.Length depth "Depleted depth of a buffer at the far end; 0 for none";
    input Units.NumberDensity doping "Doping of that buffer";
    output Real integral "The junction breaks down at 1";
  protected
    Units.Length drift "Depleted depth before the buffer";
    Units.ElectricFieldStrength drift_fall "Fall of the field before the buffer";
    Units.ElectricFieldStrength buffer_fall "Fall of the field in it";
    Units.ElectricFieldStrength peak "Field at the junction";
  algorithm
    drift := layer.width - depth;
    drift_fall := Q/PERMITTIVITY*(base.doping + holes)*drift;
    buffer_fall := Q/PERMITTIVITY*(doping + holes)*depth;
    peak := (layer.barrier + Junction.space_charge_voltage(layer, holes) + drift_fall*(drift/2 + depth)
      + buffer_fall*depth/2)/layer.width;
    integral := ALPHA_AT_UNIT_FIELD*power_law(temperature, TEMPERATURE_EXPONENT)
      *(drift*mean_seventh_power(peak/UNIT_FIELD, (peak - drift_fall)/UNIT_FIELD)
      + depth*mean_seventh_power((peak - drift_fall)/UNIT_FIELD, (peak - drift_fall - buffer_fall)/UNIT_FIELD));
  end ionisation_integral;

  function mean_seventh_power "The mean of x^7 along a line: (a^8 - b^8)/(8 (a - b)), factored"
    input Real a "x at one end";
    input Real b "x at the other";
    output Real mean "The mean";
  algorithm
    mean := (a + b)*(a^2 + b^2)*(a^4 + b^4)/8;
  end mean_seventh_power;

  function avalanche_current "Multiplication, rounded off at breakdown; from there the avalanche sustains itself"
    input Base base "The base";
    input Real integral "Ionisation integral";
    input Units.Current primary_current "Current that enters the layer";
    output Units.Current current "What ionisation adds to it";
  protected
    Units.Current saturated "The current whose space charge equals the doping's";
  algorithm
    saturated := Q*base.area*SATURATION_VELOCITY*base.doping;
    // Carriers ionise whichever way they run; a multiplied negative current would run away.
    current := sqrt(primary_current^2 + (1e-10*saturated)^2)*integral/positive(1 - integral, 0.05)
      + saturated*softplus(integral - 1, 0.004);
  end avalanche_current;
end Avalanche;
