within PyfmuPower.Interfaces;
connector HeatPort "Thermal port"
  Units.Temperature T "Temperature";
  flow Units.Power Q_flow "Heat into the component";
  annotation (Icon(graphics={Rectangle(extent={{-100,100},{100,-100}}, lineColor={191,0,0}, fillColor={191,0,0},
    fillPattern=FillPattern.Solid)}));
end HeatPort;
