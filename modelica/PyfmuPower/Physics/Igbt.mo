within PyfmuPower.Physics;
package Igbt "The IGBT's channel, collector, trenches and capacitances"
  import PyfmuPower.Physics.Maths.{positive_slope, softplus};
  import PyfmuPower.Physics.Silicon.{Base, PERMITTIVITY, Q, REFERENCE_TEMPERATURE, SATURATION_VELOCITY, power_law};

  constant Units.Voltage THRESHOLD_ROUNDING = 0.1 "Width of the channel's onset";
  constant Units.Voltage FLAT_BAND_ROUNDING = 0.3 "Width of the onset of depletion under the gate";
  constant Units.Voltage LEAST_BENDING = 1e-6 "Keeps the square root smooth in accumulation";
  constant Units.Voltage INVERSION_VOLTAGE = -1.5 "Below it, holes gather under the gate";
  constant Units.Length STORAGE_LAYER = 0.5e-6 "The sheet of plasma between the trenches";

  record CollectorLoss "The electron current into buffer and collector is qA h (n p - ni^2) + b Ip"
    Real recombination(unit="m4/s") "h";
    Real buffer_loss "b";
  end CollectorLoss;

  function channel_current "The square law, as the difference of the overdrives at the channel's two ends"
    input Records.Igbt p "The device";
    input Units.Voltage v_gate "Gate to emitter";
    input Units.Voltage v_drain "Across the channel";
    input Units.Temperature temperature "Temperature";
    output Units.Current current "Electrons through the channel";
  protected
    Units.Voltage overdrive "Gate voltage above the threshold";
  algorithm
    overdrive := v_gate - (p.threshold_voltage + p.threshold_coefficient*(temperature - REFERENCE_TEMPERATURE));
    current := Channel.square_law(p.transconductance*power_law(temperature, p.transconductance_exponent),
      p.linear_factor, p.mobility_degradation, p.channel_modulation, overdrive, v_drain, THRESHOLD_ROUNDING,
      p.shielding_voltage);
  end channel_current;

  function collector_loss "Recombination in the collector and the field stop"
    input Records.Igbt p "The device";
    input Base base "The base";
    input Units.Temperature temperature "Temperature";
    output CollectorLoss loss "Its two terms";
  protected
    Units.DiffusionCoefficient diffusivity "Of holes";
    Units.Length length "Diffusion length in the field stop";
    Real depth "Its width in diffusion lengths";
    Real emitter(unit="m4/s") "h of the collector";
    Real buffer(unit="m4/s") "h of a thick field stop";
  algorithm
    diffusivity := base.thermal_voltage*base.mu_p;
    length := sqrt(diffusivity*p.buffer_lifetime*power_law(temperature, p.lifetime_exponent));
    depth := p.buffer_width/length;
    emitter := p.collector_recombination*power_law(temperature, p.recombination_exponent);
    buffer := diffusivity/(length*p.buffer_doping);
    loss.recombination := emitter*cosh(depth) + buffer*sinh(depth);
    loss.buffer_loss := cosh(depth) - 1 + emitter/buffer*sinh(depth);
  end collector_loss;

  function escape_velocity "How fast holes leave past the gate"
    input Records.Igbt p "The device";
    input Units.Voltage v_blocking "Voltage of the blocking junction";
    input Units.Temperature temperature "Temperature";
    output Units.Velocity velocity "At most the saturation velocity";
  protected
    Units.Velocity past_gate "At zero voltage";
  algorithm
    past_gate := p.storage_velocity*power_law(temperature, p.storage_exponent);
    velocity := 1/(1/SATURATION_VELOCITY + 1/(past_gate*(1 + (v_blocking/p.storage_voltage)^2)));
  end escape_velocity;

  function gate_emitter_capacitance "Cge, which rises at negative gate voltage"
    input Records.Igbt p "The device";
    input Units.Voltage v_gate "Gate to emitter";
    output Units.Capacitance capacitance "Differential";
  algorithm
    capacitance := p.gate_capacitance + p.inversion_capacitance*positive_slope(INVERSION_VOLTAGE - v_gate, 0.5);
  end gate_emitter_capacitance;

  function miller_capacitance "The oxide in series with the depleted layer under it, which the current's holes thin"
    input Records.Igbt p "The device";
    input Units.Voltage v_collector_gate "Across both";
    input Units.Current current "Collector current";
    output Units.Capacitance capacitance "Differential";
  protected
    Units.Length depth "Depleted depth under the gate";
    Units.Current small "A thousandth of a typical current";
    Real thinning "K_CGC sqrt(I) at high current";
  algorithm
    depth := sqrt(2*PERMITTIVITY*(softplus(v_collector_gate, FLAT_BAND_ROUNDING) + LEAST_BENDING)/(Q*p.base_doping));
    depth := depth/sqrt(sqrt(1 + (depth/p.base_width)^4));
    small := 1e3*p.area;
    thinning := sqrt(1 + p.miller_factor^2*current*current/sqrt(current*current + small*small));
    capacitance := 1/(1/p.oxide_capacitance + depth/(thinning*PERMITTIVITY*p.area*p.gate_area_share));
  end miller_capacitance;

  record Guess "Values near a steady state"
    Units.Voltage v_channel "Across the channel, if it conducts";
    Units.NumberDensity p1 "Excess at the collector";
    Units.NumberDensity p2 "Excess at the emitter side";
  end Guess;

  function steady_guess "Values near the steady state, for a start"
    input Records.Igbt p "The device";
    input Base base "The base";
    input Units.Current forward "Collector current; 0 if it blocks";
    input Units.Voltage v_gate "Gate to emitter";
    input Units.Temperature temperature "Temperature";
    output Guess guess "The values";
  protected
    CollectorLoss loss "At the collector";
    Units.Length length "Diffusion length";
    Real flux(unit="1/(m2.s)") "Carriers per area and time";
    Units.Voltage v_channel "Across the channel";
  algorithm
    loss := collector_loss(p, base, temperature);
    length := Storage.diffusion_length(base);
    flux := forward/(Q*p.area);
    v_channel := 0.07*forward/max(channel_current(p, v_gate, 0.1, temperature), 0.01*forward + 1e-12);
    guess.v_channel := v_channel;
    guess.p1 := Storage.edge_density((1 + loss.buffer_loss)*length/base.lifetime*(1 + length/p.base_width),
      loss.recombination, 0.75*flux/(1 + loss.buffer_loss));
    guess.p2 := 0.25*flux/(escape_velocity(p, v_channel, temperature) + length/base.lifetime);
  end steady_guess;
end Igbt;
