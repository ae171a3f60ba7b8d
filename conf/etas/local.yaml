# A small array records microearthquakes for one to ten years.
defaults:
  - regional
  - _self_
mc: [0.0, 1.5]
max_magnitude: [4.5, 6.0]
duration_days: [365, 3650, log]
D: [0.01, 0.2, log]
background: [faults, diffuse]
region_km: [50, 200, log]
