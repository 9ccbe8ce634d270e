within PyfmuPower;
package Components "Devices, heat path, wiring and gate drive"
end Components;
