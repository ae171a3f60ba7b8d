# Aftershock zones are stretched along one strike.
defaults:
  - regional
  - _self_
elongation: [2.0, 8.0, log]
