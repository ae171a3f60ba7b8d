# The background rate really rises, as with injection.
defaults:
  - regional
  - _self_
events: [500, 2500, log]
rate_rise: [3.0, 30.0, log]
