# @package _global_
# Make the manual's table of maps, from public catalogs in folder=DIR. Only years from 2005 are
# scored.
defaults:
  - maps
  - _self_
folder: reference
split: "2005-01-01"
regions:
  california:
    catalog: catalogs/california_1981_2025_m25.csv.gz
    split: "2006-01-01"
    from_magnitude: 3.95
    max_depth_km: 30
    rivals: [csep/california_helmstetter.csv.gz]
  italy:
    catalog: catalogs/italy_horus_1960_2019.csv.gz
    split: "2010-01-01"
    from_magnitude: 3.95
    max_depth_km: 30
    rivals: [csep/italy_werner.csv.gz, csep/italy_mps04.csv.gz]
  aegean: {catalog: catalogs/aegean_1904_2012.csv.gz}
  japan: {catalog: catalogs/japan_isc_1904_2024.csv.gz}
  new_zealand: {catalog: catalogs/nz_shallow_1460_2020_m4.csv.gz}
  turkey: {catalog: catalogs/turkey_koeri_1995_2018.csv.gz}
  us_east: {catalog: catalogs/us_east_nshm_1568_2012.csv.gz}
  switzerland: {catalog: catalogs/switzerland_sed_1972_2021.csv.gz}
  ecuador: {catalog: catalogs/ecuador_1901_2009.csv.gz}
  alaska: {catalog: catalogs/global_comcat_1800_2025.csv.gz, region: [-170, -130, 50, 68]}
  chile: {catalog: catalogs/global_comcat_1800_2025.csv.gz, region: [-78, -64, -42, -16]}
  iran: {catalog: catalogs/global_comcat_1800_2025.csv.gz, region: [44, 64, 25, 40]}
  china: {catalog: catalogs/global_comcat_1800_2025.csv.gz, region: [73, 106, 22, 45]}
  mexico: {catalog: catalogs/global_comcat_1800_2025.csv.gz, region: [-108, -82, 8, 22]}
  philippines: {catalog: catalogs/global_comcat_1800_2025.csv.gz, region: [117, 129, 4, 26]}
  # The rules of the learned map have seen no year of these.
  sumatra_java: {catalog: catalogs/global_comcat_1800_2025.csv.gz, region: [94, 116, -12, 7]}
  new_guinea: {catalog: catalogs/global_comcat_1800_2025.csv.gz, region: [135, 156, -11, 0]}
  kamchatka: {catalog: catalogs/global_comcat_1800_2025.csv.gz, region: [150, 166, 45, 58]}
  caribbean: {catalog: catalogs/global_comcat_1800_2025.csv.gz, region: [-80, -58, 9.5, 21]}
  east_africa: {catalog: catalogs/global_comcat_1800_2025.csv.gz, region: [26, 44, -20, 16]}
  peru: {catalog: catalogs/global_comcat_1800_2025.csv.gz, region: [-82, -70, -16, -5]}
  yellowstone: {catalog: catalogs/yellowstone_2008_2022.csv.gz, split: "2017-01-01"}
