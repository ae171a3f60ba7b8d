# @package _global_
# The paper's 200 catalogs. The paper uses every event, as `null` in place of the three caps would.
catalogs: {train: 100, test: 100, events_per_catalog: 2000}
tuning: {trials: 6, max_events: 12000}
scored_events: 10000
