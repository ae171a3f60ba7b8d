# There is little or no triggering.
defaults:
  - regional
  - _self_
events: [500, 6000, log]
branching_ratio: [1.0e-4, 0.25, log]
background: [faults, diffuse, sample, uniform]
