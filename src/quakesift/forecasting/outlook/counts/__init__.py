"""How many earthquakes will follow a mainshock in its circle, and where."""
