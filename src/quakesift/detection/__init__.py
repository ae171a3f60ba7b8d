"""What the network could see: its zones, the periods of each, and their completeness."""
