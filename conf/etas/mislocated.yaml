# Epicentres have errors, and coordinates and magnitudes are rounded.
defaults:
  - regional
  - _self_
location_error_km: [0.3, 5.0, log]
coordinate_step_deg: [1.0e-3, 0.05, log]
magnitude_step: [0.01, 0.2, log]
