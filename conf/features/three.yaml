# Those of `two`, and the difference in magnitude from that neighbour.
name: forest
columns: [log_t, log_r, delta_m]
