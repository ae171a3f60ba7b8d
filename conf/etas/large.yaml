# There are many small events, as from a dense regional network.
defaults:
  - regional
  - _self_
mc: [1.0, 2.5]
events: [30000, 200000, log]
duration_days: [3650, 20000, log]
D: [0.05, 1.0, log]
gamma: [0.6, 1.5]
region_km: [500, 2000, log]
max_events: 250000
