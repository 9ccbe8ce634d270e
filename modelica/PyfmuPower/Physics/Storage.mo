within PyfmuPower.Physics;
package Storage "Constants and functions of the storage region, Components.Plasma"
  import PyfmuPower.Physics.Maths.{PI, positive, positive_slope};
  import PyfmuPower.Physics.Silicon.{Base, Q};

  constant Real DENSITY_ROUNDING = 0.01 "Share of the doping";
  constant Real SWEPT_SHARE = 0.5 "The first-order term of the Scharfetter-Gummel flux";
  constant Real SWEEP_ROUNDING(unit="A/m2") = 1e4 "Rounds off the direction of an edge's motion";
  constant Units.Velocity SLOWEST_DRIFT = 1 "Rounds off the magnitude of the drift velocity";

  function counted "0, 1, 2 and so on"
    input Integer n "How many";
    output Real numbers[n] "The numbers";
  algorithm
    for j in 1:n loop
      numbers[j] := j - 1;
    end for;
  end counted;

  function high_modes "The sum of the modes above the order, for a unit gradient at xi = 0"
    input Integer order "Highest resolved mode";
    input Real xi "Position, from 0 to 1";
    output Real rest "The sum";
  algorithm
    rest := 1/3 - xi + xi*xi/2;
    for j in 1:order loop
      rest := rest - 2*cos(j*PI*xi)/(j*PI)^2;
    end for;
  end high_modes;

  function cosines "Each mode at the midpoint of each cell"
    input Integer order "Highest resolved mode";
    output Real table[2*order, order + 1] "By cell and mode";
  algorithm
    for j in 1:2*order loop
      for k in 1:order + 1 loop
        table[j, k] := cos((k - 1)*PI*(j - 0.5)/(2*order));
      end for;
    end for;
  end cosines;

  function cosine_steps "The change of each mode across each cell"
    input Integer order "Highest resolved mode";
    output Real table[order + 1, 2*order] "By mode and cell";
  algorithm
    for k in 1:order + 1 loop
      for j in 1:2*order loop
        table[k, j] := -2*sin((k - 1)*PI*(j - 0.5)/(2*order))*sin((k - 1)*PI/(4*order));
      end for;
    end for;
  end cosine_steps;

  function swept_current "The holes that a depleted layer sweeps up as it pushes into the plasma"
    input Base base "The base";
    input Units.NumberDensity lack "What the series lacks at that edge";
    input Units.Current drive "Current that charges the layer";
    input Units.Capacitance capacitance "Of the layer";
    input Real depth_per_volt(unit="m/V") "Growth of the layer";
    output Units.Current swept "Holes that diffusion alone would leave to pile up ahead of a fast edge";
  protected
    Units.Capacitance sweep "Swept charge per volt";
  algorithm
    sweep := SWEPT_SHARE*Q*base.area*depth_per_volt*positive(-lack, DENSITY_ROUNDING*base.doping);
    swept := drive*positive_slope(drive, SWEEP_ROUNDING*base.area)*sweep/(sweep + capacitance);
  end swept_current;

  function excess_flux "A moving edge's hole current, without the equilibrium holes that the edge passes over"
    input Base base "The base";
    input Units.Current hole_current "All holes";
    input Units.Velocity edge_speed "Towards the cathode";
    output Units.Current excess "Excess holes";
  algorithm
    excess := hole_current + Q*base.area*base.holes*edge_speed;
  end excess_flux;

  function diffusion_voltage "The Dember voltage, and the step in the electrons' potential from edge to edge"
    input Base base "The base";
    input Units.NumberDensity p1 "Excess at the anode-side edge";
    input Units.NumberDensity p2 "Excess at the other edge";
    output Units.Voltage voltage "Anode side to cathode side";
  protected
    Units.NumberDensity background "Equilibrium carriers, weighted by mobility";
    Real dember "In kT/q";
  algorithm
    background := (base.mu_n*base.electrons + base.mu_p*base.holes)/(base.mu_n + base.mu_p);
    dember := (base.mu_n - base.mu_p)/(base.mu_n + base.mu_p)*log((p1 + background)/(p2 + background));
    voltage := base.thermal_voltage*(dember + log((base.electrons + p2)/(base.electrons + p1)));
  end diffusion_voltage;

  function diffusion_length "The ambipolar diffusion length at high injection"
    input Base base "The base";
    output Units.Length length "The length";
  algorithm
    length := sqrt(2*base.thermal_voltage*base.mu_n*base.mu_p/(base.mu_n + base.mu_p)*base.lifetime);
  end diffusion_length;

  function edge_density "An edge density near the steady one, for a start"
    input Units.Velocity velocity "Loss into the base";
    input Real recombination(unit="m4/s") "Loss into the emitter";
    input Real supply(unit="1/(m2.s)") "Carriers that arrive";
    output Units.NumberDensity density "Excess at the edge";
  algorithm
    density := 2*supply/(velocity + sqrt(velocity^2 + 4*recombination*supply));
  end edge_density;

  function steady_charges "The modes of the hyperbolic-cosine profile between two edge densities, for a start"
    input Base base "The base";
    input Integer order "Highest mode";
    input Units.NumberDensity p1 "Excess at the anode-side edge";
    input Units.NumberDensity p2 "Excess at the other edge";
    output Units.ElectricCharge charges[order + 1] "Of each mode";
  protected
    Real depth "Width in diffusion lengths";
  algorithm
    depth := base.width/diffusion_length(base);
    for k in 0:order loop
      charges[k + 1] := Q*base.area*base.width*depth*(p1 + cos(k*PI)*p2)*tanh(depth/2)^cos(k*PI)/(depth^2 + (k*PI)^2);
    end for;
  end steady_charges;
end Storage;
