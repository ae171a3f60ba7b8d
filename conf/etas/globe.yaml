# The catalog covers the whole Earth, for up to a century.
defaults:
  - regional
  - _self_
mc: [4.5, 5.5]
max_magnitude: [8.5, 9.5]
duration_days: [3650, 36525, log]
events: [4000, 25000, log]
branching_ratio: [0.2, 0.7]
p: [0.9, 1.3]
D: [3.0, 20.0, log]
gamma: [0.6, 1.4]
background: [faults, diffuse]
region_km: 20000
