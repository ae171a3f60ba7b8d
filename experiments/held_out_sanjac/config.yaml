workflow: held_out
name: held_out_sanjac
format_version: 1
seed: 0
catalog: data/sanjac_10.csv.gz
mc: 1
region: [-117, -116, 33, 34]
start: '2009'
split: '2016'
end: '2018'
fit: {bandwidth_neighbors: 10, min_bandwidth_km: 5.0, max_rounds: 40, exact_up_to: 5000,
  sampled_sources: null, detection: true, depth: true, productivity: true, ruptures: true,
  kernel: true, fading: false, form: full}
parts: true
input_files: {data/sanjac_10.csv.gz: d74a472b99611dece3861f232f3dd122cf4a01af5902e9b3ce4afc3204b32986}
