# There are bursts of days to weeks that no mainshock drives.
defaults:
  - regional
  - _self_
events: [1500, 10000, log]
swarm_share: [0.1, 1.0, log]
