within PyfmuPower.Interfaces;
partial model Switch "An IGBT or a MOSFET. They share the pins' names, so that one can replace the other"
  extends Semiconductor;
  parameter Units.Voltage start_gate = 0 "Gate voltage at the start" annotation (Dialog(group="Start"));

  Pin collector "Collector or drain" annotation (Placement(transformation(extent={{-10,90},{10,110}})));
  Pin gate "Gate" annotation (Placement(transformation(extent={{-110,-10},{-90,10}})));
  Pin emitter "Emitter or source" annotation (Placement(transformation(extent={{-10,-110},{10,-90}})));
  Units.Voltage voltage "Collector to emitter, or drain to source";
  Units.Voltage gate_voltage "At the terminals";
  Units.Current current "Into the collector or drain";
  Units.Current gate_current "Into the gate";
equation
  current = collector.i;
  gate_current = gate.i;
  collector.i + gate.i + emitter.i = 0;
  voltage = collector.v - emitter.v;
  gate_voltage = gate.v - emitter.v;
end Switch;
