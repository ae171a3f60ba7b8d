name: forest
columns: [log_t, log_r, delta_m, siblings]
