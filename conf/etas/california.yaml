# The background is smoothed from the packaged sample.
defaults:
  - regional
  - _self_
background: sample
