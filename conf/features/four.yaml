# Those of `three`, and the number of other events that have the same neighbour.
name: forest
columns: [log_t, log_r, delta_m, siblings]
