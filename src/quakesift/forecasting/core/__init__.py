"""What all forecasts share: the mainshock and its cluster, Reasenberg-Jones, and the scores."""
