within PyfmuPower.Interfaces;
partial model Rectifier "Any diode"
  extends Semiconductor;

  Pin anode "Anode" annotation (Placement(transformation(extent={{-10,-110},{10,-90}})));
  Pin cathode "Cathode" annotation (Placement(transformation(extent={{-10,90},{10,110}})));
  Units.Voltage voltage "Anode to cathode";
  Units.Current current "Anode to cathode";
equation
  current = anode.i;
  anode.i + cathode.i = 0;
  voltage = anode.v - cathode.v;
  annotation (Icon(graphics={
    Line(points={{0,-90},{0,90}}, color={0,0,255}),
    Polygon(points={{-40,-30},{40,-30},{0,30},{-40,-30}}, lineColor={0,0,255}),
    Line(points={{-40,30},{40,30}}, color={0,0,255}),
    Text(extent={{-190,20},{-50,-20}}, textString="%name")}));
end Rectifier;
