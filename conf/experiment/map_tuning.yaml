# @package _global_
# Fit the rules of the learned map to catalog=FILE, or to many regions as in map_tuning_regions.
workflow: map_tuning
