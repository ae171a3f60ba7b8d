workflow: held_out
name: held_out_japan
format_version: 1
seed: 0
catalog: data/japan_isc_1904_2024.csv.gz
mc: 4.7
region: null
start: '1975'
split: '2013'
end: '2024'
fit: {bandwidth_neighbors: 10, min_bandwidth_km: 5.0, max_rounds: 40, exact_up_to: 5000,
  sampled_sources: null, detection: true, depth: true, productivity: true, ruptures: true,
  kernel: true, fading: false, form: full}
parts: true
input_files: {data/japan_isc_1904_2024.csv.gz: b4facbcc6d7ed5a58961464d53faa573f578928c93dcb41d81676f057a4184f0}
