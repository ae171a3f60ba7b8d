# For centuries only large earthquakes are recorded, and then a network is built.
defaults:
  - regional
  - _self_
mc: [3.0, 4.0]
events: [8000, 25000, log]
duration_days: [40000, 150000, log]
alpha: [1.4, 2.3]
early_mc_excess: [2.0, 3.2]
network_steps: [1, 3]
network_lag: [0.0, 0.3]
