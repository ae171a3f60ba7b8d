# @package _global_
# Fit ETAS to the early years of catalog=FILE, and score the later ones.
workflow: held_out
fit: {form: full}
