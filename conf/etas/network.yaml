# The effects of `incomplete`, `mislocated`, `elongated` and `drifting` come at once.
defaults:
  - regional
  - _self_
blind_time_days: [3.0e-7, 3.0e-5, log]
location_error_km: [0.2, 3.0, log]
coordinate_step_deg: [1.0e-4, 0.01, log]
magnitude_step: [0.01, 0.2, log]
elongation: [1.0, 5.0, log]
rate_drift: [0.0, 0.5]
