within PyfmuPower.Examples;
model DiodeRecovery "Reverse recovery from 100 A against 800 V; plot circuit.i_diode and circuit.v_diode"
  parameter Units.Time reverse_at = 8e-6 "Until then the plasma settles";
  parameter Units.Time ramp_time = 1e-9 "In which the source reverses";
  Circuits.RecoveryCircuit circuit(
    diode_data=Devices.SKM400GA173D.Diode(),
    loop_data(current=100, voltage=800, inductance=1e-6, damping_conductance=1/200), release=reverse_at)
    "The test circuit" annotation (Placement(transformation(extent={{-10,-10},{10,10}})));
equation
  circuit.ramp_rate = if time < reverse_at + ramp_time then 1/ramp_time else 0;
  annotation (experiment(StopTime=10e-6, Interval=2e-9, Tolerance=1e-6), Icon(graphics={Polygon(points={{-40,60},{60,0},{-40,-60},{-40,60}}, fillColor={75,138,73},
    fillPattern=FillPattern.Solid)}));
end DiodeRecovery;
