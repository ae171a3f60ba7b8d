"""Looking at finished runs: their ranking, and MLflow's interface."""
