workflow: held_out
name: held_out_turkey
format_version: 1
seed: 0
catalog: data/turkey_koeri_1995_2018.csv.gz
mc: 3.4
region: null
start: '1997'
split: '2013'
end: '2018-11-01'
fit: {bandwidth_neighbors: 10, min_bandwidth_km: 5.0, max_rounds: 40, exact_up_to: 5000,
  sampled_sources: null, detection: true, depth: true, productivity: true, ruptures: true,
  kernel: true, fading: false, form: full}
parts: true
input_files: {data/turkey_koeri_1995_2018.csv.gz: ea31258c7b66f16072125998f576d1381dc5856e407f4281bc5770608332d109}
