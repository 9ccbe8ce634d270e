"""From one switching event to a converter: loss tables, operating points and mission profiles."""
