workflow: forecast
name: forecast_global
format_version: 1
seed: 0
reading: {}
selection:
  start: null
  end: null
  region: null
  min_depth_km: null
  max_depth_km: null
  min_magnitude: null
  max_magnitude: null
  event_types: []
catalog: experiments/forecast_global/comcat.csv
region: null
mainshocks:
  min_magnitude: 4.5
  max_depth_km: 70.0
  start: '1974-01-01'
  always_magnitude: 5.8
  except_in:
  - [-122, -114, 32, 37]
  - [6, 19, 36, 47.5]
  - [25, 45, 35, 43]
  - [122, 150, 24, 46]
start_from: null
test_from: '2015-01-01'
learner: {penalty: 69.01651426822026, larger_penalty: 1178.1448719376513, trees: 200,
  max_depth: 5, learning_rate: 0.04, min_child_weight: 20.0}
search:
  penalty: {low: 10.0, high: 300.0, log: true, choices: null}
  larger_penalty: {low: 100.0, high: 10000.0, log: true, choices: null}
  trees:
    low: null
    high: null
    log: false
    choices: [0, 200]
tuning: {trials: 6, folds: 3, grouped: true, metric: brier, prune: false, parallel: 4,
  max_events: null, sampler: tpe}
counted_from: 5.0
notes: ['The events are from the USGS''s ComCat, which is in the public domain.',
  It learned from reviewed catalogs. In the first hours a live one has fewer events
    and rougher magnitudes.]
register: forecast_global
output: src/quakesift/assets/forecast_global.json
input_files: {experiments/forecast_global/comcat.csv: a9e13e561f75cd8465e308ecb56be0869cb0e9d7818a8658231b0e001e5880a4}
