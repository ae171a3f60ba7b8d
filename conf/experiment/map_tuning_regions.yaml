# @package _global_
# Fit the packaged map's rules to public catalogs in folder=DIR. No year after 2004 is read.
workflow: map_tuning
folder: reference
end: "2005-01-01"
cell_size: 0.1
regions:
  california__1988: {catalog: catalogs/california_1981_2025_m25.csv.gz, split: "1988-01-01", cells: csep/california_helmstetter.csv.gz}
  california__1991: {catalog: catalogs/california_1981_2025_m25.csv.gz, split: "1991-01-01", cells: csep/california_helmstetter.csv.gz}
  california__1996: {catalog: catalogs/california_1981_2025_m25.csv.gz, split: "1996-01-01", cells: csep/california_helmstetter.csv.gz}
  italy__1990: {catalog: catalogs/italy_horus_1960_2019.csv.gz, split: "1990-01-01", cells: csep/italy_werner.csv.gz}
  italy__1997: {catalog: catalogs/italy_horus_1960_2019.csv.gz, split: "1997-01-01", cells: csep/italy_werner.csv.gz}
  aegean: {catalog: catalogs/aegean_1904_2012.csv.gz, split: "1990-01-01"}
  japan: {catalog: catalogs/japan_isc_1904_2024.csv.gz, split: "1990-01-01"}
  new_zealand: {catalog: catalogs/nz_shallow_1460_2020_m4.csv.gz, split: "1985-01-01"}
  turkey: {catalog: catalogs/turkey_koeri_1995_2018.csv.gz, split: "1999-01-01"}
  california__western_us: {catalog: catalogs/us_west_nshm_1769_2006.csv.gz, split: "1985-01-01"}
  us_east: {catalog: catalogs/us_east_nshm_1568_2012.csv.gz, split: "1988-01-01"}
  switzerland: {catalog: catalogs/switzerland_sed_1972_2021.csv.gz, split: "1992-01-01"}
  ecuador: {catalog: catalogs/ecuador_1901_2009.csv.gz, split: "1997-01-01"}
  alaska: {catalog: catalogs/global_comcat_1800_2025.csv.gz, region: [-170, -130, 50, 68], split: "1992-01-01"}
  chile: {catalog: catalogs/global_comcat_1800_2025.csv.gz, region: [-78, -64, -42, -16], split: "1992-01-01"}
  iran: {catalog: catalogs/global_comcat_1800_2025.csv.gz, region: [44, 64, 25, 40], split: "1992-01-01"}
  china: {catalog: catalogs/global_comcat_1800_2025.csv.gz, region: [73, 106, 22, 45], split: "1992-01-01"}
  mexico: {catalog: catalogs/global_comcat_1800_2025.csv.gz, region: [-108, -82, 8, 22], split: "1992-01-01"}
  philippines: {catalog: catalogs/global_comcat_1800_2025.csv.gz, region: [117, 129, 4, 26], split: "1992-01-01"}
