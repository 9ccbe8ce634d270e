within PyfmuPower.Examples;
model SicDoublePulse "A SiC MOSFET switches 75 A at 800 V against a body diode; plot cell.v_switch and cell.i_switch"
  parameter Units.Time off_at = 0.5e-6 "End of the first pulse";
  parameter Units.Time on_at = 1e-6 "Start of the second pulse";
  Circuits.Chopper cell(
    redeclare Components.Mosfet switch(p=Devices.C3M0016120K.Mosfet()),
    redeclare Components.BodyDiode diode(p=Devices.C3M0016120K.Mosfet(), gate_voltage=-4),
    wiring_data=Devices.C3M0016120K.Wiring(), self_heating=false, v_bus=800, i_load=75, start_on=true)
    "The test cell" annotation (Placement(transformation(extent={{-10,-10},{10,10}})));
equation
  cell.gate = if time < off_at then 1 elseif time < on_at then 0 else 1;
  annotation (experiment(StopTime=1.5e-6, Interval=0.5e-9, Tolerance=1e-6), Icon(graphics={Polygon(
    points={{-40,60},{60,0},{-40,-60},{-40,60}}, fillColor={75,138,73}, fillPattern=FillPattern.Solid)}));
end SicDoublePulse;
