workflow: next_day
name: next_day_california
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
catalog: data/california_1981_2025_m25.csv.gz
mc: 2.95
region: data/california_collection_region.csv
fit_start: '1984-01-01'
fit_end: '2012-10-01'
fit: {detection: true, depth: true, productivity: true, ruptures: true, kernel: true,
  omori_taper_years: null, taper_growth: 0.5, alpha_prior: 1.6, alpha_prior_sd: 0.6,
  p_prior: 1.13, p_prior_sd: 0.08, gamma_prior: 1.3, gamma_prior_sd: 0.6, lowest_p: 0.9,
  productivity_prior: 0.7, rupture_prior: 3.0, kernel_prior: 15.0, detection_prior: 3.0,
  evidence_nats: 4.0, map_gap: 0.07, leak_share: 0.03, cap_c: true, burst_filter: true,
  rounds: 20, sampled_sources: null, bandwidth_neighbors: 10, min_bandwidth_km: 5.0,
  max_rounds: 40, exact_up_to: 5000, form: full, fading: false}
saved_fit: null
start: '2012-10-01'
end: '2018-07-01'
cells: data/california_helmstetter.csv.gz
cell_size: null
from_magnitude: 3.95
max_magnitude: null
spread: 0.35
n_catalogs: null
targets: data/next_day_targets.csv
max_depth_km: null
map: data/california_helmstetter.csv.gz
map_per_day: 0.1727718
map_shares: data/next_day_magnitude_shares.csv
rival_scores: data/next_day_scores.csv.gz
rival: ETAS_HW_K3_AVERAGE_Md3
block_days: 30
tested_days: 100
test_active_days: true
input_files: {data/california_1981_2025_m25.csv.gz: 3546122590ed5755120ff2a231de02030078fb4d1be19eae4ab8f83de55abac1,
  data/california_collection_region.csv: a8134132155de85786bd6d0b28f4bfcc4f811ad9ae8b8774549ce1edabe42ddb,
  data/california_helmstetter.csv.gz: 3db57c439fdc3e08d5d44014906eabf5255cba45c79bb4b0c1e6b05fa11df5a1,
  data/next_day_targets.csv: e3603cbcb7d18b547a9b0b8881555770c20f2a1f9c4b5f5c6b0b9a0b63e6987e,
  data/next_day_magnitude_shares.csv: 2e8f94ef3bbaf35df8a02c9fb5d21cdda70272039c58bfb2e26df570a25bc186,
  data/next_day_scores.csv.gz: c11d1dba9cf5d03b0b0c4ad099acc1d5aff2a33e1845c5333600e27f7b97dd1e}
