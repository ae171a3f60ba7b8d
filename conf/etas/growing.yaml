# The network grows in steps or gradually, and later in some areas.
defaults:
  - regional
  - _self_
events: [5000, 30000, log]
duration_days: [10000, 45000, log]
early_mc_excess: [0.7, 2.5]
network_steps: [1, 30, log]
network_lag: [0.0, 0.5]
