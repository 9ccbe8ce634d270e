within PyfmuPower;
package Examples "Ready to simulate"
end Examples;
