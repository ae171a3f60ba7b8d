# A few large earthquakes come centuries before the rest.
defaults:
  - regional
  - _self_
historical_events: [1, 30, log]
