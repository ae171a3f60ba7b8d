# An experiment chooses the other groups. Defaults are in the schemas: see `quakesift run --show`.
defaults:
  - _self_
  - tracking: local
  - execution: local
  - experiment: train
