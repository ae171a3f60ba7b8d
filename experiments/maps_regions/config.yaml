workflow: maps
name: maps_regions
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
catalog: null
region: null
split: '2005-01-01'
end: null
from_magnitude: null
max_depth_km: 70.0
cells: null
cell_size: null
rivals: []
regions:
  california:
    catalog: catalogs/california_1981_2025_m25.csv.gz
    region: null
    split: '2006-01-01'
    end: null
    from_magnitude: 3.95
    max_depth_km: 30.0
    cells: null
    cell_size: null
    rivals: [csep/california_helmstetter.csv.gz]
  italy:
    catalog: catalogs/italy_horus_1960_2019.csv.gz
    region: null
    split: '2010-01-01'
    end: null
    from_magnitude: 3.95
    max_depth_km: 30.0
    cells: null
    cell_size: null
    rivals: [csep/italy_werner.csv.gz, csep/italy_mps04.csv.gz]
  aegean:
    catalog: catalogs/aegean_1904_2012.csv.gz
    region: null
    split: null
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  japan:
    catalog: catalogs/japan_isc_1904_2024.csv.gz
    region: null
    split: null
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  new_zealand:
    catalog: catalogs/nz_shallow_1460_2020_m4.csv.gz
    region: null
    split: null
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  turkey:
    catalog: catalogs/turkey_koeri_1995_2018.csv.gz
    region: null
    split: null
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  us_east:
    catalog: catalogs/us_east_nshm_1568_2012.csv.gz
    region: null
    split: null
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  switzerland:
    catalog: catalogs/switzerland_sed_1972_2021.csv.gz
    region: null
    split: null
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  ecuador:
    catalog: catalogs/ecuador_1901_2009.csv.gz
    region: null
    split: null
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  alaska:
    catalog: catalogs/global_comcat_1800_2025.csv.gz
    region: [-170, -130, 50, 68]
    split: null
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  chile:
    catalog: catalogs/global_comcat_1800_2025.csv.gz
    region: [-78, -64, -42, -16]
    split: null
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  iran:
    catalog: catalogs/global_comcat_1800_2025.csv.gz
    region: [44, 64, 25, 40]
    split: null
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  china:
    catalog: catalogs/global_comcat_1800_2025.csv.gz
    region: [73, 106, 22, 45]
    split: null
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  mexico:
    catalog: catalogs/global_comcat_1800_2025.csv.gz
    region: [-108, -82, 8, 22]
    split: null
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  philippines:
    catalog: catalogs/global_comcat_1800_2025.csv.gz
    region: [117, 129, 4, 26]
    split: null
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  sumatra_java:
    catalog: catalogs/global_comcat_1800_2025.csv.gz
    region: [94, 116, -12, 7]
    split: null
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  new_guinea:
    catalog: catalogs/global_comcat_1800_2025.csv.gz
    region: [135, 156, -11, 0]
    split: null
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  kamchatka:
    catalog: catalogs/global_comcat_1800_2025.csv.gz
    region: [150, 166, 45, 58]
    split: null
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  caribbean:
    catalog: catalogs/global_comcat_1800_2025.csv.gz
    region: [-80, -58, 9.5, 21]
    split: null
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  east_africa:
    catalog: catalogs/global_comcat_1800_2025.csv.gz
    region: [26, 44, -20, 16]
    split: null
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  peru:
    catalog: catalogs/global_comcat_1800_2025.csv.gz
    region: [-82, -70, -16, -5]
    split: null
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  yellowstone:
    catalog: catalogs/yellowstone_2008_2022.csv.gz
    region: null
    split: '2017-01-01'
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
folder: reference
methods: [learned, nn-threshold, gardner-knopoff, reasenberg]
settings: {}
smoothing: {kernel: adaptive, map_rules: null, neighbors: 2, min_width_km: 0.5, width_km: 50.0,
  floor: null, correct: true}
map_rules: null
