# @package _global_
# Train rNESTORE on catalog=FILE, and score it by nested leave-one-out beside NESTORE and its rivals.
defaults:
  - nestore_loo
  - _self_
method: rnestore
rivals: [nestore, rnestore, base_rate, n2, logistic, reasenberg_jones, etas]
