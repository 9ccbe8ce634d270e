within PyfmuPower.Examples;
model SelfHeatingChopper "Three pulses of 200 A at 20 kHz warm both junctions; plot cell.t_j_switch and cell.t_j_diode"
  parameter Units.Time period = 50e-6 "Of the switching";
  parameter Real duty = 0.5 "Share of each period, at its end, in which the switch is on";
  Circuits.Chopper cell(
    switch_data=Devices.SKM400GA173D.Igbt(), diode_data=Devices.SKM400GA173D.Diode(),
    wiring_data=Devices.SKM400GA173D.Wiring(),
    switch_heat_data=Devices.SKM400GA173D.SwitchHeat(), diode_heat_data=Devices.SKM400GA173D.DiodeHeat(),
    v_bus=800, i_load=200, t_coolant=353.15, release=(1 - duty)*period)
    "The cell" annotation (Placement(transformation(extent={{-10,-10},{10,10}})));
  discrete Units.Time next_edge(start=(1 - duty)*period, fixed=true) "Time of the next gate command";
  discrete Real command(start=0, fixed=true) "1 for on, 0 for off";
equation
  when time >= pre(next_edge) then
    command = 1 - pre(command);
    next_edge = pre(next_edge) + period*(if pre(command) < 0.5 then duty else 1 - duty);
  end when;
  cell.gate = command;
  annotation (experiment(StopTime=170e-6, Interval=20e-9, Tolerance=1e-6), Icon(graphics={Polygon(points={{-40,60},{60,0},{-40,-60},{-40,60}}, fillColor={75,138,73},
    fillPattern=FillPattern.Solid)}));
end SelfHeatingChopper;
