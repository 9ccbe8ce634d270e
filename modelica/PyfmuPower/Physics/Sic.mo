within PyfmuPower.Physics;
package Sic "The blocking junction of a unipolar SiC device"
  import PyfmuPower.Physics.Maths.{positive, softplus};

  constant Units.Voltage BARRIER_ROUNDING = 0.5 "Keeps the barrier positive in forward bias";

  function levelled "The part of a voltage that deepens the depleted layer, which stops at the substrate"
    input Units.Voltage voltage "Across the layer";
    input Units.Voltage punch_through "At which it reaches the substrate";
    output Units.Voltage part "At most punch_through";
  algorithm
    part := voltage/sqrt(sqrt(1 + (voltage/punch_through)^4));
  end levelled;

  function depletion_capacitance "Of an abrupt junction"
    input Units.Capacitance at_zero "At 0 V";
    input Units.Voltage reverse_voltage "Positive when it blocks";
    input Units.Voltage built_in "Built-in voltage";
    input Units.Voltage punch_through "From which it levels off";
    output Units.Capacitance capacitance "Differential";
  protected
    Units.Voltage barrier "Across the depleted layer";
  algorithm
    barrier := levelled(positive(built_in + reverse_voltage, BARRIER_ROUNDING), punch_through);
    capacitance := at_zero*sqrt(positive(built_in, BARRIER_ROUNDING)/barrier);
  end depletion_capacitance;

  function off_current "Leakage, and an avalanche that carries small_current for each 0.5 % above breakdown"
    input Units.Voltage voltage "Positive when it blocks";
    input Units.Conductance conductance "Of the leakage";
    input Units.Voltage breakdown "Avalanche voltage";
    input Units.Current small_current "About a tenth of the rated current";
    output Units.Current current "In the blocking direction";
  algorithm
    current := conductance*voltage + small_current*softplus(200*(voltage/breakdown - 1), 0.3);
  end off_current;
end Sic;
