"""The space-time ETAS model: simulation, likelihood, fit and posterior."""
