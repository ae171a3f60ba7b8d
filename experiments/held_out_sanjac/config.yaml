workflow: held_out
name: held_out_sanjac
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
catalog: data/sanjac_10.csv.gz
mc: 1
region: [-117, -116, 33, 34]
start: '2009'
split: '2016'
end: '2018'
fit: {detection: true, depth: true, productivity: true, ruptures: true, kernel: true,
  omori_taper_years: null, taper_growth: 0.5, alpha_prior: 1.6, alpha_prior_sd: 0.6,
  p_prior: 1.13, p_prior_sd: 0.08, gamma_prior: 1.3, gamma_prior_sd: 0.6, lowest_p: 0.9,
  productivity_prior: 0.7, rupture_prior: 3.0, kernel_prior: 15.0, detection_prior: 3.0,
  evidence_nats: 4.0, map_gap: 0.07, leak_share: 0.03, cap_c: true, burst_filter: true,
  rounds: 20, sampled_sources: null, bandwidth_neighbors: 10, min_bandwidth_km: 5.0,
  max_rounds: 40, exact_up_to: 5000, form: full, fading: false}
parts: true
input_files: {data/sanjac_10.csv.gz: d74a472b99611dece3861f232f3dd122cf4a01af5902e9b3ce4afc3204b32986}
