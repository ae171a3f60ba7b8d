workflow: leaderboard
name: leaderboard
format_version: 1
seed: 0
worlds:
  table1:
    mc: [2.0, 3.0]
    b: [0.8, 1.0]
    max_magnitude: 7.5
    duration_days: 8000
    events: 3000
    rate_per_day: [1.0, 3.0]
    branching_ratio: 0.6
    A: [0.12, 0.18]
    alpha: [1.8421, 2.4177]
    c: [1.0e-08, 1.0]
    p: [1.0, 1.3]
    D: 0.1
    q: [1.25, 1.75]
    gamma: 2.3026
    background: diffuse
    region_km: 500.0
    margin: 0.0
    elongation: 1.0
    rate_drift: 0.0
    blind_time_days: 0.0
    location_error_km: 0.0
    coordinate_step_deg: 0.0
    magnitude_step: 0.0
    max_events: 200000
    early_mc_excess: 0.0
    network_steps: 3
    network_lag: 0.0
    outage_share: 0.0
    historical_events: 0
    rate_rise: 1.0
    swarm_share: 0.0
    slab_share: 0.0
    felt_share: 0.0
  faults:
    mc: [2.0, 4.0]
    b: [0.8, 1.2]
    max_magnitude: [7.0, 8.0]
    duration_days: [1500, 20000, log]
    events: [2000, 15000, log]
    rate_per_day: null
    branching_ratio: [0.25, 0.9]
    A: null
    alpha: [0.9, 2.2]
    c: [0.0005, 0.05, log]
    p: [0.98, 1.35]
    D: [0.1, 2.5, log]
    q: [1.35, 2.5]
    gamma: [0.6, 1.8]
    background: faults
    region_km: [300, 2000, log]
    margin: [0.0, 0.3]
    elongation: 1.0
    rate_drift: 0.0
    blind_time_days: 0.0
    location_error_km: 0.0
    coordinate_step_deg: 0.0
    magnitude_step: 0.0
    max_events: 2000000
    early_mc_excess: 0.0
    network_steps: 3
    network_lag: 0.0
    outage_share: 0.0
    historical_events: 0
    rate_rise: 1.0
    swarm_share: 0.0
    slab_share: 0.0
    felt_share: 0.0
  diffuse:
    mc: [2.0, 4.0]
    b: [0.8, 1.2]
    max_magnitude: [7.0, 8.0]
    duration_days: [1500, 20000, log]
    events: [2000, 15000, log]
    rate_per_day: null
    branching_ratio: [0.25, 0.9]
    A: null
    alpha: [0.9, 2.2]
    c: [0.0005, 0.05, log]
    p: [0.98, 1.35]
    D: [0.1, 2.5, log]
    q: [1.35, 2.5]
    gamma: [0.6, 1.8]
    background: diffuse
    region_km: [300, 2000, log]
    margin: [0.0, 0.3]
    elongation: 1.0
    rate_drift: 0.0
    blind_time_days: 0.0
    location_error_km: 0.0
    coordinate_step_deg: 0.0
    magnitude_step: 0.0
    max_events: 2000000
    early_mc_excess: 0.0
    network_steps: 3
    network_lag: 0.0
    outage_share: 0.0
    historical_events: 0
    rate_rise: 1.0
    swarm_share: 0.0
    slab_share: 0.0
    felt_share: 0.0
  california:
    mc: [2.0, 4.0]
    b: [0.8, 1.2]
    max_magnitude: [7.0, 8.0]
    duration_days: [1500, 20000, log]
    events: [2000, 15000, log]
    rate_per_day: null
    branching_ratio: [0.25, 0.9]
    A: null
    alpha: [0.9, 2.2]
    c: [0.0005, 0.05, log]
    p: [0.98, 1.35]
    D: [0.1, 2.5, log]
    q: [1.35, 2.5]
    gamma: [0.6, 1.8]
    background: sample
    region_km: [300, 2000, log]
    margin: [0.0, 0.3]
    elongation: 1.0
    rate_drift: 0.0
    blind_time_days: 0.0
    location_error_km: 0.0
    coordinate_step_deg: 0.0
    magnitude_step: 0.0
    max_events: 2000000
    early_mc_excess: 0.0
    network_steps: 3
    network_lag: 0.0
    outage_share: 0.0
    historical_events: 0
    rate_rise: 1.0
    swarm_share: 0.0
    slab_share: 0.0
    felt_share: 0.0
  sparse:
    mc: [2.0, 4.0]
    b: [0.8, 1.2]
    max_magnitude: [7.0, 8.0]
    duration_days: [1500, 20000, log]
    events: [500, 2000, log]
    rate_per_day: null
    branching_ratio: [0.25, 0.9]
    A: null
    alpha: [0.9, 2.2]
    c: [0.0005, 0.05, log]
    p: [0.98, 1.35]
    D: [0.1, 2.5, log]
    q: [1.35, 2.5]
    gamma: [0.6, 1.8]
    background: [faults, diffuse, sample]
    region_km: [300, 2000, log]
    margin: [0.0, 0.3]
    elongation: 1.0
    rate_drift: 0.0
    blind_time_days: 0.0
    location_error_km: 0.0
    coordinate_step_deg: 0.0
    magnitude_step: 0.0
    max_events: 2000000
    early_mc_excess: 0.0
    network_steps: 3
    network_lag: 0.0
    outage_share: 0.0
    historical_events: 0
    rate_rise: 1.0
    swarm_share: 0.0
    slab_share: 0.0
    felt_share: 0.0
  large:
    mc: [1.0, 2.5]
    b: [0.8, 1.2]
    max_magnitude: [7.0, 8.0]
    duration_days: [3650, 20000, log]
    events: [30000, 200000, log]
    rate_per_day: null
    branching_ratio: [0.25, 0.9]
    A: null
    alpha: [0.9, 2.2]
    c: [0.0005, 0.05, log]
    p: [0.98, 1.35]
    D: [0.05, 1.0, log]
    q: [1.35, 2.5]
    gamma: [0.6, 1.5]
    background: [faults, diffuse, sample]
    region_km: [500, 2000, log]
    margin: [0.0, 0.3]
    elongation: 1.0
    rate_drift: 0.0
    blind_time_days: 0.0
    location_error_km: 0.0
    coordinate_step_deg: 0.0
    magnitude_step: 0.0
    max_events: 250000
    early_mc_excess: 0.0
    network_steps: 3
    network_lag: 0.0
    outage_share: 0.0
    historical_events: 0
    rate_rise: 1.0
    swarm_share: 0.0
    slab_share: 0.0
    felt_share: 0.0
  local:
    mc: [0.0, 1.5]
    b: [0.8, 1.2]
    max_magnitude: [4.5, 6.0]
    duration_days: [365, 3650, log]
    events: [2000, 15000, log]
    rate_per_day: null
    branching_ratio: [0.25, 0.9]
    A: null
    alpha: [0.9, 2.2]
    c: [0.0005, 0.05, log]
    p: [0.98, 1.35]
    D: [0.01, 0.2, log]
    q: [1.35, 2.5]
    gamma: [0.6, 1.8]
    background: [faults, diffuse]
    region_km: [50, 200, log]
    margin: [0.0, 0.3]
    elongation: 1.0
    rate_drift: 0.0
    blind_time_days: 0.0
    location_error_km: 0.0
    coordinate_step_deg: 0.0
    magnitude_step: 0.0
    max_events: 2000000
    early_mc_excess: 0.0
    network_steps: 3
    network_lag: 0.0
    outage_share: 0.0
    historical_events: 0
    rate_rise: 1.0
    swarm_share: 0.0
    slab_share: 0.0
    felt_share: 0.0
  globe:
    mc: [4.5, 5.5]
    b: [0.8, 1.2]
    max_magnitude: [8.5, 9.5]
    duration_days: [3650, 36525, log]
    events: [4000, 25000, log]
    rate_per_day: null
    branching_ratio: [0.2, 0.7]
    A: null
    alpha: [0.9, 2.2]
    c: [0.0005, 0.05, log]
    p: [0.9, 1.3]
    D: [3.0, 20.0, log]
    q: [1.35, 2.5]
    gamma: [0.6, 1.4]
    background: [faults, diffuse]
    region_km: 20000
    margin: [0.0, 0.3]
    elongation: 1.0
    rate_drift: 0.0
    blind_time_days: 0.0
    location_error_km: 0.0
    coordinate_step_deg: 0.0
    magnitude_step: 0.0
    max_events: 2000000
    early_mc_excess: 0.0
    network_steps: 3
    network_lag: 0.0
    outage_share: 0.0
    historical_events: 0
    rate_rise: 1.0
    swarm_share: 0.0
    slab_share: 0.0
    felt_share: 0.0
  quiet:
    mc: [2.0, 4.0]
    b: [0.8, 1.2]
    max_magnitude: [7.0, 8.0]
    duration_days: [1500, 20000, log]
    events: [500, 6000, log]
    rate_per_day: null
    branching_ratio: [0.0001, 0.25, log]
    A: null
    alpha: [0.9, 2.2]
    c: [0.0005, 0.05, log]
    p: [0.98, 1.35]
    D: [0.1, 2.5, log]
    q: [1.35, 2.5]
    gamma: [0.6, 1.8]
    background: [faults, diffuse, sample, uniform]
    region_km: [300, 2000, log]
    margin: [0.0, 0.3]
    elongation: 1.0
    rate_drift: 0.0
    blind_time_days: 0.0
    location_error_km: 0.0
    coordinate_step_deg: 0.0
    magnitude_step: 0.0
    max_events: 2000000
    early_mc_excess: 0.0
    network_steps: 3
    network_lag: 0.0
    outage_share: 0.0
    historical_events: 0
    rate_rise: 1.0
    swarm_share: 0.0
    slab_share: 0.0
    felt_share: 0.0
  incomplete:
    mc: [2.0, 4.0]
    b: [0.8, 1.2]
    max_magnitude: [7.0, 8.0]
    duration_days: [1500, 20000, log]
    events: [2000, 15000, log]
    rate_per_day: null
    branching_ratio: [0.25, 0.9]
    A: null
    alpha: [0.9, 2.2]
    c: [0.0005, 0.05, log]
    p: [0.98, 1.35]
    D: [0.1, 2.5, log]
    q: [1.35, 2.5]
    gamma: [0.6, 1.8]
    background: [faults, diffuse, sample]
    region_km: [300, 2000, log]
    margin: [0.0, 0.3]
    elongation: 1.0
    rate_drift: 0.0
    blind_time_days: [1.0e-06, 0.0001, log]
    location_error_km: 0.0
    coordinate_step_deg: 0.0
    magnitude_step: 0.0
    max_events: 2000000
    early_mc_excess: 0.0
    network_steps: 3
    network_lag: 0.0
    outage_share: 0.0
    historical_events: 0
    rate_rise: 1.0
    swarm_share: 0.0
    slab_share: 0.0
    felt_share: 0.0
  mislocated:
    mc: [2.0, 4.0]
    b: [0.8, 1.2]
    max_magnitude: [7.0, 8.0]
    duration_days: [1500, 20000, log]
    events: [2000, 15000, log]
    rate_per_day: null
    branching_ratio: [0.25, 0.9]
    A: null
    alpha: [0.9, 2.2]
    c: [0.0005, 0.05, log]
    p: [0.98, 1.35]
    D: [0.1, 2.5, log]
    q: [1.35, 2.5]
    gamma: [0.6, 1.8]
    background: [faults, diffuse, sample]
    region_km: [300, 2000, log]
    margin: [0.0, 0.3]
    elongation: 1.0
    rate_drift: 0.0
    blind_time_days: 0.0
    location_error_km: [0.3, 5.0, log]
    coordinate_step_deg: [0.001, 0.05, log]
    magnitude_step: [0.01, 0.2, log]
    max_events: 2000000
    early_mc_excess: 0.0
    network_steps: 3
    network_lag: 0.0
    outage_share: 0.0
    historical_events: 0
    rate_rise: 1.0
    swarm_share: 0.0
    slab_share: 0.0
    felt_share: 0.0
  elongated:
    mc: [2.0, 4.0]
    b: [0.8, 1.2]
    max_magnitude: [7.0, 8.0]
    duration_days: [1500, 20000, log]
    events: [2000, 15000, log]
    rate_per_day: null
    branching_ratio: [0.25, 0.9]
    A: null
    alpha: [0.9, 2.2]
    c: [0.0005, 0.05, log]
    p: [0.98, 1.35]
    D: [0.1, 2.5, log]
    q: [1.35, 2.5]
    gamma: [0.6, 1.8]
    background: [faults, diffuse, sample]
    region_km: [300, 2000, log]
    margin: [0.0, 0.3]
    elongation: [2.0, 8.0, log]
    rate_drift: 0.0
    blind_time_days: 0.0
    location_error_km: 0.0
    coordinate_step_deg: 0.0
    magnitude_step: 0.0
    max_events: 2000000
    early_mc_excess: 0.0
    network_steps: 3
    network_lag: 0.0
    outage_share: 0.0
    historical_events: 0
    rate_rise: 1.0
    swarm_share: 0.0
    slab_share: 0.0
    felt_share: 0.0
  drifting:
    mc: [2.0, 4.0]
    b: [0.8, 1.2]
    max_magnitude: [7.0, 8.0]
    duration_days: [1500, 20000, log]
    events: [2000, 15000, log]
    rate_per_day: null
    branching_ratio: [0.25, 0.9]
    A: null
    alpha: [0.9, 2.2]
    c: [0.0005, 0.05, log]
    p: [0.98, 1.35]
    D: [0.1, 2.5, log]
    q: [1.35, 2.5]
    gamma: [0.6, 1.8]
    background: [faults, diffuse, sample]
    region_km: [300, 2000, log]
    margin: [0.0, 0.3]
    elongation: 1.0
    rate_drift: [0.2, 0.7]
    blind_time_days: 0.0
    location_error_km: 0.0
    coordinate_step_deg: 0.0
    magnitude_step: 0.0
    max_events: 2000000
    early_mc_excess: 0.0
    network_steps: 3
    network_lag: 0.0
    outage_share: 0.0
    historical_events: 0
    rate_rise: 1.0
    swarm_share: 0.0
    slab_share: 0.0
    felt_share: 0.0
  network:
    mc: [2.0, 4.0]
    b: [0.8, 1.2]
    max_magnitude: [7.0, 8.0]
    duration_days: [1500, 20000, log]
    events: [2000, 15000, log]
    rate_per_day: null
    branching_ratio: [0.25, 0.9]
    A: null
    alpha: [0.9, 2.2]
    c: [0.0005, 0.05, log]
    p: [0.98, 1.35]
    D: [0.1, 2.5, log]
    q: [1.35, 2.5]
    gamma: [0.6, 1.8]
    background: [faults, diffuse, sample]
    region_km: [300, 2000, log]
    margin: [0.0, 0.3]
    elongation: [1.0, 5.0, log]
    rate_drift: [0.0, 0.5]
    blind_time_days: [3.0e-07, 3.0e-05, log]
    location_error_km: [0.2, 3.0, log]
    coordinate_step_deg: [0.0001, 0.01, log]
    magnitude_step: [0.01, 0.2, log]
    max_events: 2000000
    early_mc_excess: 0.0
    network_steps: 3
    network_lag: 0.0
    outage_share: 0.0
    historical_events: 0
    rate_rise: 1.0
    swarm_share: 0.0
    slab_share: 0.0
    felt_share: 0.0
  growing:
    mc: [2.0, 4.0]
    b: [0.8, 1.2]
    max_magnitude: [7.0, 8.0]
    duration_days: [10000, 45000, log]
    events: [5000, 30000, log]
    rate_per_day: null
    branching_ratio: [0.25, 0.9]
    A: null
    alpha: [0.9, 2.2]
    c: [0.0005, 0.05, log]
    p: [0.98, 1.35]
    D: [0.1, 2.5, log]
    q: [1.35, 2.5]
    gamma: [0.6, 1.8]
    background: [faults, diffuse, sample]
    region_km: [300, 2000, log]
    margin: [0.0, 0.3]
    elongation: 1.0
    rate_drift: 0.0
    blind_time_days: 0.0
    location_error_km: 0.0
    coordinate_step_deg: 0.0
    magnitude_step: 0.0
    max_events: 2000000
    early_mc_excess: [0.7, 2.5]
    network_steps: [1, 30, log]
    network_lag: [0.0, 0.5]
    outage_share: 0.0
    historical_events: 0
    rate_rise: 1.0
    swarm_share: 0.0
    slab_share: 0.0
    felt_share: 0.0
  historical:
    mc: [2.0, 4.0]
    b: [0.8, 1.2]
    max_magnitude: [7.0, 8.0]
    duration_days: [1500, 20000, log]
    events: [2000, 15000, log]
    rate_per_day: null
    branching_ratio: [0.25, 0.9]
    A: null
    alpha: [0.9, 2.2]
    c: [0.0005, 0.05, log]
    p: [0.98, 1.35]
    D: [0.1, 2.5, log]
    q: [1.35, 2.5]
    gamma: [0.6, 1.8]
    background: [faults, diffuse, sample]
    region_km: [300, 2000, log]
    margin: [0.0, 0.3]
    elongation: 1.0
    rate_drift: 0.0
    blind_time_days: 0.0
    location_error_km: 0.0
    coordinate_step_deg: 0.0
    magnitude_step: 0.0
    max_events: 2000000
    early_mc_excess: 0.0
    network_steps: 3
    network_lag: 0.0
    outage_share: 0.0
    historical_events: [1, 30, log]
    rate_rise: 1.0
    swarm_share: 0.0
    slab_share: 0.0
    felt_share: 0.0
  outage:
    mc: [2.0, 4.0]
    b: [0.8, 1.2]
    max_magnitude: [7.0, 8.0]
    duration_days: [1500, 20000, log]
    events: [2000, 15000, log]
    rate_per_day: null
    branching_ratio: [0.25, 0.9]
    A: null
    alpha: [0.9, 2.2]
    c: [0.0005, 0.05, log]
    p: [0.98, 1.35]
    D: [0.1, 2.5, log]
    q: [1.35, 2.5]
    gamma: [0.6, 1.8]
    background: [faults, diffuse, sample]
    region_km: [300, 2000, log]
    margin: [0.0, 0.3]
    elongation: 1.0
    rate_drift: 0.0
    blind_time_days: 0.0
    location_error_km: 0.0
    coordinate_step_deg: 0.0
    magnitude_step: 0.0
    max_events: 2000000
    early_mc_excess: 0.0
    network_steps: 3
    network_lag: 0.0
    outage_share: [0.03, 0.3, log]
    historical_events: 0
    rate_rise: 1.0
    swarm_share: 0.0
    slab_share: 0.0
    felt_share: 0.0
  rising:
    mc: [2.0, 4.0]
    b: [0.8, 1.2]
    max_magnitude: [7.0, 8.0]
    duration_days: [1500, 20000, log]
    events: [500, 2500, log]
    rate_per_day: null
    branching_ratio: [0.25, 0.9]
    A: null
    alpha: [0.9, 2.2]
    c: [0.0005, 0.05, log]
    p: [0.98, 1.35]
    D: [0.1, 2.5, log]
    q: [1.35, 2.5]
    gamma: [0.6, 1.8]
    background: [faults, diffuse, sample]
    region_km: [300, 2000, log]
    margin: [0.0, 0.3]
    elongation: 1.0
    rate_drift: 0.0
    blind_time_days: 0.0
    location_error_km: 0.0
    coordinate_step_deg: 0.0
    magnitude_step: 0.0
    max_events: 2000000
    early_mc_excess: 0.0
    network_steps: 3
    network_lag: 0.0
    outage_share: 0.0
    historical_events: 0
    rate_rise: [3.0, 30.0, log]
    swarm_share: 0.0
    slab_share: 0.0
    felt_share: 0.0
  swarms:
    mc: [2.0, 4.0]
    b: [0.8, 1.2]
    max_magnitude: [7.0, 8.0]
    duration_days: [1500, 20000, log]
    events: [1500, 10000, log]
    rate_per_day: null
    branching_ratio: [0.25, 0.9]
    A: null
    alpha: [0.9, 2.2]
    c: [0.0005, 0.05, log]
    p: [0.98, 1.35]
    D: [0.1, 2.5, log]
    q: [1.35, 2.5]
    gamma: [0.6, 1.8]
    background: [faults, diffuse, sample]
    region_km: [300, 2000, log]
    margin: [0.0, 0.3]
    elongation: 1.0
    rate_drift: 0.0
    blind_time_days: 0.0
    location_error_km: 0.0
    coordinate_step_deg: 0.0
    magnitude_step: 0.0
    max_events: 2000000
    early_mc_excess: 0.0
    network_steps: 3
    network_lag: 0.0
    outage_share: 0.0
    historical_events: 0
    rate_rise: 1.0
    swarm_share: [0.1, 1.0, log]
    slab_share: 0.0
    felt_share: 0.0
  slab:
    mc: [2.0, 4.0]
    b: [0.8, 1.2]
    max_magnitude: [7.0, 8.0]
    duration_days: [1500, 20000, log]
    events: [2000, 15000, log]
    rate_per_day: null
    branching_ratio: [0.25, 0.9]
    A: null
    alpha: [0.9, 2.2]
    c: [0.0005, 0.05, log]
    p: [0.98, 1.35]
    D: [0.1, 2.5, log]
    q: [1.35, 2.5]
    gamma: [0.6, 1.8]
    background: [faults, diffuse, sample]
    region_km: [300, 2000, log]
    margin: [0.0, 0.3]
    elongation: 1.0
    rate_drift: 0.0
    blind_time_days: 0.0
    location_error_km: 0.0
    coordinate_step_deg: 0.0
    magnitude_step: 0.0
    max_events: 2000000
    early_mc_excess: 0.0
    network_steps: 3
    network_lag: 0.0
    outage_share: 0.0
    historical_events: 0
    rate_rise: 1.0
    swarm_share: 0.0
    slab_share: [0.2, 0.7]
    felt_share: 0.0
  centuries:
    mc: [3.0, 4.0]
    b: [0.8, 1.2]
    max_magnitude: [7.0, 8.0]
    duration_days: [40000, 150000, log]
    events: [8000, 25000, log]
    rate_per_day: null
    branching_ratio: [0.25, 0.9]
    A: null
    alpha: [1.4, 2.3]
    c: [0.0005, 0.05, log]
    p: [0.98, 1.35]
    D: [0.1, 2.5, log]
    q: [1.35, 2.5]
    gamma: [0.6, 1.8]
    background: [faults, diffuse, sample]
    region_km: [300, 2000, log]
    margin: [0.0, 0.3]
    elongation: 1.0
    rate_drift: 0.0
    blind_time_days: 0.0
    location_error_km: 0.0
    coordinate_step_deg: 0.0
    magnitude_step: 0.0
    max_events: 2000000
    early_mc_excess: [2.0, 3.2]
    network_steps: [1, 3]
    network_lag: [0.0, 0.3]
    outage_share: 0.0
    historical_events: 0
    rate_rise: 1.0
    swarm_share: 0.0
    slab_share: 0.0
    felt_share: 0.0
  chronicle:
    mc: [3.0, 4.0]
    b: [0.8, 1.2]
    max_magnitude: [7.0, 8.0]
    duration_days: [40000, 150000, log]
    events: [8000, 25000, log]
    rate_per_day: null
    branching_ratio: [0.25, 0.9]
    A: null
    alpha: [2.0, 2.3]
    c: [0.0005, 0.05, log]
    p: [0.98, 1.35]
    D: [0.1, 0.5, log]
    q: [1.35, 2.5]
    gamma: [1.8, 2.3]
    background: [faults, diffuse, sample]
    region_km: [300, 2000, log]
    margin: [0.0, 0.3]
    elongation: 1.0
    rate_drift: 0.0
    blind_time_days: 0.0
    location_error_km: [1.0, 8.0, log]
    coordinate_step_deg: 0.0
    magnitude_step: 0.0
    max_events: 2000000
    early_mc_excess: [2.0, 3.2]
    network_steps: [1, 3]
    network_lag: [0.0, 0.3]
    outage_share: 0.0
    historical_events: 0
    rate_rise: 1.0
    swarm_share: [0.05, 0.5, log]
    slab_share: 0.0
    felt_share: [0.01, 0.15, log]
training:
  train: 30
  validation: 12
  events_per_catalog: 2500
  costly: [table1, large]
heats:
  learned:
    methods: [learned]
    catalogs: 30
    prefer_under: null
    with_peers: false
  methods:
    methods: [learned, etas, nn-threshold, nn-thinning, gardner-knopoff, reasenberg]
    catalogs: 4
    prefer_under: 45000
    with_peers: false
  all:
    methods: [learned, sml, etas, nn-threshold, nn-thinning, gardner-knopoff, reasenberg]
    catalogs: 1
    prefer_under: 6000
    with_peers: true
peers: {bruces: 'peers:bruces_thinning', seismostats: 'peers:seismostats_mainshocks'}
left_out_events: 100
