# @package _global_
# Check methods and models on real catalogs, in ways that need no labels.
workflow: real_catalogs
labels: kept_by_usgs
# The complete parts of the catalogs in the manual. Those of other files are estimated.
parts:
  us_west_nshm_1769_2006: [1965, 4.0]
  aegean_1904_2012: [1970, 4.7]
  nz_shallow_1460_2020_m4: [1965, 4.5]
  japan_isc_1904_2024: [1975, 5.0]
  italy_horus_1960_2019: [1985, 3.5]
  global_iscgem_1900_2012: [1964, 6.0]
