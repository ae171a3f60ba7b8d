# The background lies along narrow, patchy zones.
defaults:
  - regional
  - _self_
background: faults
