# @package _global_
# Score methods and registered models without training any. They meet simulated catalogs, your
# labelled files, or a real catalog=FILE.
defaults:
  - /etas: stable
  - _self_
workflow: evaluate
methods: [learned, nn-threshold, gardner-knopoff]
