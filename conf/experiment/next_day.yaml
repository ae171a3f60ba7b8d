# @package _global_
# Replay the days from start=DATE until end=DATE of catalog=FILE, each from only what was known.
workflow: next_day
fit: {form: full}
