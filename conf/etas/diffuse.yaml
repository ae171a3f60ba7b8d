# The background lies in broad patches.
defaults:
  - regional
  - _self_
background: diffuse
