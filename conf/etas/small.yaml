# The ranges of `table1`, over a quarter of its duration.
defaults:
  - table1
  - _self_
duration_days: 2000
