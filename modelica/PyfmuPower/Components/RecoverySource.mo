within PyfmuPower.Components;
model RecoverySource "A grounded source behind a damped inductor, which ramps from a diode's forward voltage to reverse"
  parameter Records.RecoveryLoop p "Source and inductor";
  parameter Units.Time release = 0 "Until this time the current is held, and the source learns the forward voltage";

  Interfaces.RealInput ramp_rate(unit="1/s") "Rate at which the source reverses: 1/ramp time, or 0"
    annotation (Placement(transformation(extent={{-140,-20},{-100,20}})));
  Interfaces.Pin anode "To the diode" annotation (Placement(transformation(extent={{-10,-110},{10,-90}})));
  Interfaces.Pin cathode "To the diode; ground" annotation (Placement(transformation(extent={{-10,90},{10,110}})));
  Units.Current i_inductor(start=p.current, fixed=true) "Inductor current";
  Units.Voltage v_forward(start=1, fixed=true) "Source voltage before the ramp";
  Real reversal(start=0, fixed=true) "Progress of the ramp, from 0 to 1";
protected
  constant Units.Rate HOLD_RATE = 1e9 "At which v_forward follows the diode before the release";
  Real running "0 before the release, then 1";
  Units.Voltage drop "Across the inductor";
equation
  running = if time < release then 0 else 1;
  cathode.v = 0;
  drop = v_forward - reversal*(v_forward + p.voltage) - anode.v;
  anode.i = -(i_inductor + running*p.damping_conductance*drop);
  der(i_inductor) = running*drop/p.inductance;
  der(v_forward) = (1 - running)*HOLD_RATE*(anode.v - v_forward);
  der(reversal) = running*ramp_rate;
  annotation (Icon(graphics={Ellipse(extent={{-50,50},{50,-50}}, lineColor={0,0,255}),
    Line(points={{0,90},{0,50}}, color={0,0,255}), Line(points={{0,-90},{0,-50}}, color={0,0,255}),
    Line(points={{-35,15},{-8,15},{8,-25},{35,-25}})}));
end RecoverySource;
