within PyfmuPower.Interfaces;
partial model Semiconductor "What every device has: a Fourier order, a temperature and an optional heat port"
  parameter Integer order(min=4, max=24) = 8 "Highest cosine mode of the plasma, if it has one"
    annotation (Evaluate=true);
  parameter Boolean useHeatPort = false "Take the temperature from heatPort" annotation (Evaluate=true);
  parameter Units.Temperature T = 298.15 "Junction temperature; with a heat port, the one that the start assumes";
  parameter Units.Current start_current(min=0) = 0 "Current conducted at the start; 0 to start blocking"
    annotation (Dialog(group="Start"));
  parameter Units.Voltage start_blocked(min=0) = 0 "Voltage blocked at the start, if start_current is 0"
    annotation (Dialog(group="Start"));

  HeatPort heatPort(T=temperature, Q_flow=-heat) if useHeatPort "The junction"
    annotation (Placement(transformation(extent={{90,-10},{110,10}})));
  Units.Temperature temperature(start=T) "Junction temperature";
  Units.Power heat "Terminal power less what goes into the capacitances";
equation
  if not useHeatPort then
    temperature = T;
  end if;
end Semiconductor;
