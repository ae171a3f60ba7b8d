workflow: held_out
name: held_out_scedc
format_version: 1
seed: 0
catalog: data/scedc_30.csv.gz
mc: 3
region: [-122, -114, 32, 37]
start: '1985'
split: '2014'
end: '2020'
fit: {bandwidth_neighbors: 10, min_bandwidth_km: 5.0, max_rounds: 40, exact_up_to: 5000,
  sampled_sources: null, detection: true, depth: true, productivity: true, ruptures: true,
  kernel: true, fading: false, form: full}
parts: true
input_files: {data/scedc_30.csv.gz: 2ea64c826fe9a54f36c18f2ed19f873e97957d11c13f99fec472e0a67978ede0}
