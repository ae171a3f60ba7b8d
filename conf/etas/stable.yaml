# The ranges of `small`, with `A` set by the branching ratio, so that no draw is explosive.
defaults:
  - small
  - _self_
A: null
