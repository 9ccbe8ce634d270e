within PyfmuPower.Physics;
package Silicon "Silicon at a temperature, and a lightly doped n-type base made of it"
  constant Units.ElectricCharge Q = 1.602176634e-19 "Elementary charge";
  constant Real BOLTZMANN(unit="J/K") = 1.380649e-23 "Boltzmann's constant";
  constant Real PERMITTIVITY(unit="F/m") = 11.7*8.8541878128e-12 "Of silicon";
  constant Units.Velocity SATURATION_VELOCITY = 1e5 "Of both carriers";
  constant Units.Temperature REFERENCE_TEMPERATURE = 300 "At which parameters are given";

  record Base "A base's material and geometry at one temperature"
    Units.Area area "Active area";
    Units.Length width "Width";
    Units.NumberDensity doping "Donors";
    Units.Time lifetime "At high injection";
    Units.Voltage thermal_voltage "kT/q";
    Units.Mobility mu_n "Of electrons";
    Units.Mobility mu_p "Of holes";
    Units.NumberDensity ni "Intrinsic density";
    Units.NumberDensity carriers "Electrons plus holes in equilibrium; it replaces the doping where ni rivals it";
    Units.NumberDensity electrons "In equilibrium";
    Units.NumberDensity holes "In equilibrium";
  end Base;

  function power_law "(T/300 K)^exponent"
    input Units.Temperature temperature "Temperature";
    input Real exponent "Exponent";
    output Real factor "Value over that at 300 K";
  algorithm
    factor := exp(exponent*log(temperature/REFERENCE_TEMPERATURE));
  end power_law;

  function base_at "The base at a temperature"
    input Units.Temperature temperature "Temperature";
    input Units.Area area "Active area";
    input Units.Length width "Width";
    input Units.NumberDensity doping "Donors";
    input Units.Time lifetime "At high injection and this temperature";
    output Base base "The base";
  protected
    Real phonon_scattering "Mobility over that at 300 K";
    Units.NumberDensity ni "Intrinsic density";
    Units.NumberDensity carriers "Electrons plus holes";
  algorithm
    phonon_scattering := power_law(temperature, -2.5);
    ni := 3.88e22*temperature*sqrt(temperature)*exp(-7000/temperature);
    carriers := sqrt(doping*doping + 4*ni*ni);
    base.area := area;
    base.width := width;
    base.doping := doping;
    base.lifetime := lifetime;
    base.thermal_voltage := BOLTZMANN/Q*temperature;
    base.mu_n := 0.14*phonon_scattering;
    base.mu_p := 0.045*phonon_scattering;
    base.ni := ni;
    base.carriers := carriers;
    base.electrons := (carriers + doping)/2;
    base.holes := 2*ni*ni/(carriers + doping);
  end base_at;

  function recombination_rate "Shockley-Read-Hall with mid-gap traps: it doubles from high to low injection"
    input Base base "The base";
    input Units.NumberDensity excess "Excess carriers";
    output Units.Rate rate "1/lifetime";
  algorithm
    rate := (excess + base.carriers)/(excess + base.carriers/2 + base.ni)/base.lifetime;
  end recombination_rate;
end Silicon;
