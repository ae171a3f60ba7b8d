# As in `centuries`, but a chronicle lists some small felt events, and hardly any aftershocks.
# Productivity and aftershock zones grow with the rupture, which swarms and poor locations hide.
defaults:
  - centuries
  - _self_
alpha: [2.0, 2.3]
D: [0.1, 0.5, log]
gamma: [1.8, 2.3]
felt_share: [0.01, 0.15, log]
swarm_share: [0.05, 0.5, log]
location_error_km: [1.0, 8.0, log]
