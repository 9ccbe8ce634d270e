within PyfmuPower;
package Physics "The laws that the devices share; each package mirrors the Python module of its name"
end Physics;
