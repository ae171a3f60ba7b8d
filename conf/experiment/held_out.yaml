# @package _global_
# Fit ETAS to the early years of catalog=FILE, and score it on the later ones. It also measures what
# each part of the full form adds.
workflow: held_out
fit: {form: full}
