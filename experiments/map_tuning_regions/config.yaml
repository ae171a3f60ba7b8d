workflow: map_tuning
name: map_tuning_regions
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
split: null
end: '2005-01-01'
from_magnitude: null
max_depth_km: 70.0
cells: null
cell_size: 0.1
rivals: []
regions:
  california__1988:
    catalog: catalogs/california_1981_2025_m25.csv.gz
    region: null
    split: '1988-01-01'
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: csep/california_helmstetter.csv.gz
    cell_size: null
    rivals: []
  california__1991:
    catalog: catalogs/california_1981_2025_m25.csv.gz
    region: null
    split: '1991-01-01'
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: csep/california_helmstetter.csv.gz
    cell_size: null
    rivals: []
  california__1996:
    catalog: catalogs/california_1981_2025_m25.csv.gz
    region: null
    split: '1996-01-01'
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: csep/california_helmstetter.csv.gz
    cell_size: null
    rivals: []
  italy__1990:
    catalog: catalogs/italy_horus_1960_2019.csv.gz
    region: null
    split: '1990-01-01'
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: csep/italy_werner.csv.gz
    cell_size: null
    rivals: []
  italy__1997:
    catalog: catalogs/italy_horus_1960_2019.csv.gz
    region: null
    split: '1997-01-01'
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: csep/italy_werner.csv.gz
    cell_size: null
    rivals: []
  aegean:
    catalog: catalogs/aegean_1904_2012.csv.gz
    region: null
    split: '1990-01-01'
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  japan:
    catalog: catalogs/japan_isc_1904_2024.csv.gz
    region: null
    split: '1990-01-01'
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  new_zealand:
    catalog: catalogs/nz_shallow_1460_2020_m4.csv.gz
    region: null
    split: '1985-01-01'
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  turkey:
    catalog: catalogs/turkey_koeri_1995_2018.csv.gz
    region: null
    split: '1999-01-01'
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  california__western_us:
    catalog: catalogs/us_west_nshm_1769_2006.csv.gz
    region: null
    split: '1985-01-01'
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  us_east:
    catalog: catalogs/us_east_nshm_1568_2012.csv.gz
    region: null
    split: '1988-01-01'
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  switzerland:
    catalog: catalogs/switzerland_sed_1972_2021.csv.gz
    region: null
    split: '1992-01-01'
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  ecuador:
    catalog: catalogs/ecuador_1901_2009.csv.gz
    region: null
    split: '1997-01-01'
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  alaska:
    catalog: catalogs/global_comcat_1800_2025.csv.gz
    region: [-170, -130, 50, 68]
    split: '1992-01-01'
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  chile:
    catalog: catalogs/global_comcat_1800_2025.csv.gz
    region: [-78, -64, -42, -16]
    split: '1992-01-01'
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  iran:
    catalog: catalogs/global_comcat_1800_2025.csv.gz
    region: [44, 64, 25, 40]
    split: '1992-01-01'
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  china:
    catalog: catalogs/global_comcat_1800_2025.csv.gz
    region: [73, 106, 22, 45]
    split: '1992-01-01'
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  mexico:
    catalog: catalogs/global_comcat_1800_2025.csv.gz
    region: [-108, -82, 8, 22]
    split: '1992-01-01'
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
  philippines:
    catalog: catalogs/global_comcat_1800_2025.csv.gz
    region: [117, 129, 4, 26]
    split: '1992-01-01'
    end: null
    from_magnitude: null
    max_depth_km: 70.0
    cells: null
    cell_size: null
    rivals: []
folder: reference
method: learned
penalty: 0.01
steps: 40
folds: 3
output: src/quakesift/assets/map.json
