workflow: held_out
name: held_out_italy
format_version: 1
seed: 0
catalog: data/italy_horus_1960_2019.csv.gz
mc: 3
region: null
start: '1985'
split: '2013'
end: '2020'
fit: {bandwidth_neighbors: 10, min_bandwidth_km: 5.0, max_rounds: 40, exact_up_to: 5000,
  sampled_sources: null, detection: true, depth: true, productivity: true, ruptures: true,
  kernel: true, fading: false, form: full}
parts: true
input_files: {data/italy_horus_1960_2019.csv.gz: 09476b44efebc1d33db4e63e187aa10f44f666e0dccf3f739fb300b28fe67107}
