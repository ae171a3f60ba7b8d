# There are few events.
defaults:
  - regional
  - _self_
events: [500, 2000, log]
