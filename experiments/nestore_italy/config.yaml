workflow: nestore
name: nestore_italy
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
catalog: italy_horus_1960_2019.csv.gz
simulation:
  mc: 3.0
  b: 0.8
  max_magnitude: 6.0
  duration_days: 14610
  events: 3000
  rate_per_day: 0.012
  branching_ratio: [0.05, 0.95]
  A: null
  alpha: 2.3
  c: 0.03
  p: 1.15
  D: 0.3
  q: 1.7
  gamma: 1.1
  background: faults
  region_km: 200
  margin: 0.0
  elongation: 1.0
  rate_drift: 0.0
  blind_time_days: 0.0
  location_error_km: 0.0
  coordinate_step_deg: 0.0
  magnitude_step: 0.1
  max_events: 2000000
  early_mc_excess: 0.0
  network_steps: 3
  network_lag: 0.0
  outage_share: 0.0
  historical_events: 0
  rate_rise: 1.0
  swarm_share: 0.0
  slab_share: 0.0
  felt_share: 0.0
region: null
nestore: {window: kagan, min_magnitude: 4.0, default_mc: 3.0, ambiguous_dm_from: 0.8,
  ambiguous_dm_to: 1.2, substitute_mainshock: false, scaled_energy: false, compatibility: false}
method: rnestore
rivals: [nestore, rnestore, base_rate, n2, logistic, reasenberg_jones, etas]
test: {start: null, region: null, forward: false}
register: nestore_italy
input_files: {italy_horus_1960_2019.csv.gz: 09476b44efebc1d33db4e63e187aa10f44f666e0dccf3f739fb300b28fe67107}
