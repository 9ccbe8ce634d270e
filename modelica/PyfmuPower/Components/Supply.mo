within PyfmuPower.Components;
model Supply "A fixed voltage, whose negative pin is ground"
  parameter Units.Voltage V = 600 "The voltage";
  Interfaces.Pin plus "Positive pin" annotation (Placement(transformation(extent={{-10,90},{10,110}})));
  Interfaces.Pin minus "Ground" annotation (Placement(transformation(extent={{-10,-110},{10,-90}})));
equation
  plus.v = V;
  minus.v = 0;
  annotation (Icon(graphics={Ellipse(extent={{-50,50},{50,-50}}, lineColor={0,0,255}),
    Line(points={{0,90},{0,-90}}, color={0,0,255}), Line(points={{-30,-75},{30,-75}}, color={0,0,255})}));
end Supply;
