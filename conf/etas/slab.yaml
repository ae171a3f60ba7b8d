# A subducting slab with few aftershocks lies under the crust.
defaults:
  - regional
  - _self_
slab_share: [0.2, 0.7]
