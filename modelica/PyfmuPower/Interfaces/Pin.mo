within PyfmuPower.Interfaces;
connector Pin "Electrical pin"
  Units.Voltage v "Potential";
  flow Units.Current i "Current into the component";
  annotation (Icon(graphics={Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,255}, fillColor={0,0,255},
    fillPattern=FillPattern.Solid)}));
end Pin;
