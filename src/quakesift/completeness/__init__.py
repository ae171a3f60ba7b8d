"""What the network recorded: Mc, its zones and periods, and the b-value."""
