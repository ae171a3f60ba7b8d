# @package _global_
# Score methods=[...], registered models among them, on a world, on catalogs.test_files,
# or for a real catalog=FILE.
defaults:
  - /etas: stable
  - _self_
workflow: evaluate
methods: [learned, nn-threshold, gardner-knopoff]
