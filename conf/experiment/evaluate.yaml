# @package _global_
# Score methods=[...], registered models among them, on a world or on catalogs.test_files.
defaults:
  - /etas: small
  - _self_
workflow: evaluate
methods: [learned, nn-threshold, gardner-knopoff]
