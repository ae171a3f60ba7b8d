# @package _global_
# Replay catalog=FILE day by day, and score the forecasts as CSEP does. Each day is forecast from
# only what was known before it.
workflow: next_day
fit: {form: full}
