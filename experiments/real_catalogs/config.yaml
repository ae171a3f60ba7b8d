workflow: real_catalogs
name: real_catalogs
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
changes: [early, slab, deep, depth, removal]
change_up_to: 60000
catalogs: [cat/*]
methods: [learned]
settings: {}
parts:
  us_west_nshm_1769_2006: [1965, 4.0]
  aegean_1904_2012: [1970, 4.7]
  nz_shallow_1460_2020_m4: [1965, 4.5]
  japan_isc_1904_2024: [1975, 5.0]
  italy_horus_1960_2019: [1985, 3.5]
  global_iscgem_1900_2012: [1964, 6.0]
labels: kept_by_usgs
