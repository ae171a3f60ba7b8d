workflow: forecast
name: forecast_italy
format_version: 1
seed: 0
reading: {}
selection:
  start: '1981-01-01'
  end: null
  region: null
  min_depth_km: null
  max_depth_km: null
  min_magnitude: null
  max_magnitude: null
  event_types: []
catalog: data/italy_horus_1960_2019.csv.gz
region: null
mainshocks:
  min_magnitude: 4.0
  max_depth_km: 70.0
  start: null
  always_magnitude: null
  except_in: []
start_from: global
test_from: null
learner: {penalty: 65.87157226787045, larger_penalty: 2645.280852386313, trees: 0,
  max_depth: 3, learning_rate: 0.05, min_child_weight: 50.0}
search:
  penalty: {low: 30.0, high: 30000.0, log: true, choices: null}
  larger_penalty: {low: 300.0, high: 30000.0, log: true, choices: null}
tuning: {trials: 8, folds: 3, grouped: true, metric: brier, prune: false, parallel: 4,
  max_events: null, sampler: tpe}
counted_from: null
notes: []
register: forecast_italy
output: null
input_files: {data/italy_horus_1960_2019.csv.gz: 09476b44efebc1d33db4e63e187aa10f44f666e0dccf3f739fb300b28fe67107}
