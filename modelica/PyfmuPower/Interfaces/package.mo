within PyfmuPower;
package Interfaces "Connectors, with the variables of the Standard Library's so that they connect to them"
end Interfaces;
