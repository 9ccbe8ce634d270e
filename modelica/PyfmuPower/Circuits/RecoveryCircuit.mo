within PyfmuPower.Circuits;
model RecoveryCircuit "A source behind a damped inductor carries a diode's current, then reverses"
  parameter Records.Diode diode_data "The diode, unless it is redeclared";
  parameter Records.RecoveryLoop loop_data "Source and inductor";
  parameter Integer order(min=4, max=24) = 8 "Highest cosine mode of the plasma" annotation (Evaluate=true);
  parameter Units.Temperature temperature = 298.15 "Junction temperature";
  parameter Units.Time release = 0 "Until this time, the current is held while the diode settles";

  Interfaces.RealInput ramp_rate(unit="1/s") "Rate at which the source reverses: 1/ramp time, or 0"
    annotation (Placement(transformation(extent={{-140,-20},{-100,20}})));
  // The constraint's modifiers outlive a redeclaration. They stand twice because rumoca reads only the first set.
  replaceable Components.Diode diode(p=diode_data,
    order=order, T=temperature, start_current=loop_data.current)
    constrainedby Interfaces.Rectifier(
    order=order, T=temperature, start_current=loop_data.current)
    "The diode"
    annotation (choicesAllMatching=true, Placement(transformation(extent={{-10,-10},{10,10}})));
  Components.RecoverySource source(p=loop_data, release=release) "Source and inductor"
    annotation (Placement(transformation(extent={{-60,-10},{-40,10}})));

  output Units.Voltage v_diode = diode.voltage "Diode voltage, anode to cathode";
  output Units.Current i_diode = diode.current "Diode current";
  output Units.Power heat_diode = diode.heat "Power dissipated in the diode";
equation
  connect(ramp_rate, source.ramp_rate) annotation (Line(points={{-120,0},{-62,0}}));
  connect(source.anode, diode.anode) annotation (Line(points={{-50,-10},{0,-10}}));
  connect(source.cathode, diode.cathode) annotation (Line(points={{-50,10},{0,10}}));
  annotation (Icon(graphics={Rectangle(extent={{-100,100},{100,-100}}),
    Text(extent={{-90,20},{90,-20}}, textString="%name")}));
end RecoveryCircuit;
