# Nothing is recorded for part of the period.
defaults:
  - regional
  - _self_
outage_share: [0.03, 0.3, log]
