# @package _global_
# The default method's features. Unless `model` says otherwise, training adds to its model too.
defaults:
  - override /model: packaged
features: {name: full}
