within PyfmuPower.Examples;
model DoublePulse "Turn-off and turn-on of 100 A at 800 V; plot cell.v_switch and cell.i_switch"
  parameter Units.Time off_at = 20e-6 "End of the first pulse, in which the plasma settles";
  parameter Units.Time on_at = 35e-6 "Start of the second pulse";
  Circuits.Chopper cell(
    switch_data=Devices.SKM400GA173D.Igbt(), diode_data=Devices.SKM400GA173D.Diode(),
    wiring_data=Devices.SKM400GA173D.Wiring(), self_heating=false, v_bus=800, i_load=100, start_on=true)
    "The test cell" annotation (Placement(transformation(extent={{-10,-10},{10,10}})));
equation
  cell.gate = if time < off_at then 1 elseif time < on_at then 0 else 1;
  annotation (experiment(StopTime=40e-6, Interval=4e-9, Tolerance=1e-6), Icon(graphics={Polygon(points={{-40,60},{60,0},{-40,-60},{-40,60}}, fillColor={75,138,73},
    fillPattern=FillPattern.Solid)}));
end DoublePulse;
