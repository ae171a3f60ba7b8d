# @package _global_
# Fit the rules of the learned map to catalog=FILE, or to several regions.
workflow: map_tuning
