# The background rate changes slowly, up to fourfold.
defaults:
  - regional
  - _self_
rate_drift: [0.2, 0.7]
