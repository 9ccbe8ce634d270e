within;
package PyfmuPower "Physics-based power semiconductors: IGBT, SiC MOSFET, diodes, heat path, wiring and gate drive"
  annotation (Documentation(info="<html><p>Start with the
<a href=\"modelica://PyfmuPower.UsersGuide\">users' guide</a> and the
<a href=\"modelica://PyfmuPower.Examples\">examples</a>. No other library is needed.</p></html>"));
end PyfmuPower;
