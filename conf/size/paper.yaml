# @package _global_
# The paper's catalogs. It trains and tunes on every event; null in place of the two caps does too.
catalogs: {train: 100, test: 100, events_per_catalog: 2000}
tuning: {trials: 8, max_events: 15000}
