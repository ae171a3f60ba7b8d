# @package _global_
# Train NESTORE on catalog=FILE, and score it by leave-one-out beside five rivals.
workflow: nestore
register: ${name}
method: nestore
rivals: [nestore, base_rate, n2, logistic, reasenberg_jones, etas]
# Without a catalog: forty years of twenty zones, from barren to very productive. The low b and
# largest magnitude give some fifty usable clusters, of both classes, from few events.
simulation:
  branching_ratio: [0.05, 0.95]
  rate_per_day: 0.012
  duration_days: 14610
  b: 0.8
  max_magnitude: 6.0
  magnitude_step: 0.1
  alpha: 2.3
  c: 0.03
  D: 0.3
  region_km: 200
