within PyfmuPower;
package Circuits "Test circuits, ready for any device"
end Circuits;
