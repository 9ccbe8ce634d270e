within PyfmuPower.Circuits;
model Chopper "The chopper cell: switch, freewheeling diode, wiring, gate drive and, with self-heating, two heat paths"
  parameter Records.Igbt switch_data "The switch, unless it is redeclared";
  parameter Records.Diode diode_data "The freewheeling diode, unless it is redeclared";
  parameter Records.Wiring wiring_data "Gate drive, busbar with the package's inductance, snubber and load";
  parameter Records.Ladder switch_heat_data "Heat path of the switch";
  parameter Records.Ladder diode_heat_data "Heat path of the diode";
  parameter Boolean self_heating = true "Else both junctions stay at t_coolant" annotation (Evaluate=true);
  parameter Integer order(min=4, max=24) = 8 "Highest cosine mode of the plasma" annotation (Evaluate=true);
  parameter Units.Voltage v_bus = 600 "Bus voltage";
  parameter Units.Current i_load = 100 "Load current; for an inductor, its value at the start";
  parameter Units.Temperature t_coolant = 298.15 "Everything starts at it";
  parameter Boolean start_on = false "The switch conducts at the start";
  parameter Units.Time release = 0 "Until this time, temperatures and load are held while the devices settle";

  Interfaces.RealInput gate "1 for on, 0 for off" annotation (Placement(transformation(extent={{-140,-40},{-100,0}})));
  Components.Supply supply(V=v_bus) "The bus" annotation (Placement(transformation(extent={{-90,10},{-70,30}})));
  Components.GateDrive drive(p=wiring_data, start_on=start_on) "The driver"
    annotation (Placement(transformation(extent={{-70,-30},{-50,-10}})));
  Components.Wiring wiring(p=wiring_data, load_current=i_load, start_bus=v_bus, start_on=start_on, release=release)
    "Everything between the parts" annotation (Placement(transformation(extent={{-40,-50},{0,50}})));
  // The constraint's modifiers outlive a redeclaration. They stand twice because rumoca reads only the first set.
  replaceable Components.Igbt switch(p=switch_data,
    order=order, useHeatPort=self_heating, T=t_coolant,
    start_current=if start_on then i_load else 0, start_blocked=v_bus,
    start_gate=if start_on then wiring_data.gate_voltage_on else wiring_data.gate_voltage_off)
    constrainedby Interfaces.Switch(
    order=order, useHeatPort=self_heating, T=t_coolant,
    start_current=if start_on then i_load else 0, start_blocked=v_bus,
    start_gate=if start_on then wiring_data.gate_voltage_on else wiring_data.gate_voltage_off)
    "The switch" annotation (choicesAllMatching=true, Placement(transformation(extent={{10,-30},{30,-10}})));
  replaceable Components.Diode diode(p=diode_data,
    order=order, useHeatPort=self_heating, T=t_coolant,
    start_current=if start_on then 0 else i_load, start_blocked=v_bus)
    constrainedby Interfaces.Rectifier(
    order=order, useHeatPort=self_heating, T=t_coolant,
    start_current=if start_on then 0 else i_load, start_blocked=v_bus)
    "The freewheeling diode" annotation (choicesAllMatching=true, Placement(transformation(extent={{10,20},{30,40}})));
  Components.HeatPath switch_heat(p=switch_heat_data, T_start=t_coolant, release=release) if self_heating
    "Of the switch" annotation (Placement(transformation(extent={{40,-30},{60,-10}})));
  Components.HeatPath diode_heat(p=diode_heat_data, T_start=t_coolant, release=release) if self_heating
    "Of the diode" annotation (Placement(transformation(extent={{40,20},{60,40}})));
  Components.Coolant coolant(T=t_coolant) if self_heating "Of both"
    annotation (Placement(transformation(extent={{80,-10},{100,10}})));

  output Units.Voltage v_switch = switch.voltage "Collector-emitter or drain-source voltage";
  output Units.Current i_switch = switch.current "Collector or drain current";
  output Units.Voltage v_gate = switch.gate_voltage "Gate voltage at the terminals";
  output Units.Current i_gate = switch.gate_current "Gate current";
  output Units.Voltage v_diode = diode.voltage "Diode voltage, anode to cathode";
  output Units.Current i_diode = diode.current "Diode current";
  output Units.Power heat_switch = switch.heat "Power dissipated in the switch";
  output Units.Power heat_diode = diode.heat "Power dissipated in the diode";
  output Units.Temperature t_j_switch = switch.temperature "Junction temperature of the switch";
  output Units.Temperature t_j_diode = diode.temperature "Junction temperature of the diode";
equation
  connect(gate, drive.command) annotation (Line(points={{-120,-20},{-72,-20}}));
  connect(supply.plus, wiring.plus) annotation (Line(points={{-80,30},{-80,40},{-40,40}}));
  connect(supply.minus, wiring.minus) annotation (Line(points={{-80,10},{-80,-40},{-40,-40}}));
  connect(drive.reference, wiring.minus) annotation (Line(points={{-60,-30},{-60,-40},{-40,-40}}));
  connect(drive.out, wiring.driver) annotation (Line(points={{-50,-20},{-40,-20}}));
  connect(wiring.cathode, diode.cathode) annotation (Line(points={{0,40},{20,40}}));
  connect(wiring.anode, diode.anode) annotation (Line(points={{0,20},{20,20}}));
  connect(wiring.collector, switch.collector) annotation (Line(points={{0,0},{20,0},{20,-10}}));
  connect(wiring.gate, switch.gate) annotation (Line(points={{0,-20},{10,-20}}));
  connect(wiring.emitter, switch.emitter) annotation (Line(points={{0,-40},{20,-40},{20,-30}}));
  connect(switch.heatPort, switch_heat.junction) annotation (Line(points={{30,-20},{40,-20}}));
  connect(diode.heatPort, diode_heat.junction) annotation (Line(points={{30,30},{40,30}}));
  connect(switch_heat.coolant, coolant.port) annotation (Line(points={{60,-20},{80,-20},{80,0}}));
  connect(diode_heat.coolant, coolant.port) annotation (Line(points={{60,30},{80,30},{80,0}}));
  annotation (Icon(graphics={Rectangle(extent={{-100,100},{100,-100}}),
    Text(extent={{-90,20},{90,-20}}, textString="%name")}));
end Chopper;
