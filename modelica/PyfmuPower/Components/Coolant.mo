within PyfmuPower.Components;
model Coolant "A fixed temperature"
  parameter Units.Temperature T = 298.15 "The temperature";
  Interfaces.HeatPort port "Takes any heat" annotation (Placement(transformation(extent={{-110,-10},{-90,10}})));
equation
  port.T = T;
  annotation (Icon(graphics={Rectangle(extent={{-90,60},{90,-60}}, lineColor={191,0,0}),
    Text(extent={{-80,30},{80,-30}}, textString="%T")}));
end Coolant;
