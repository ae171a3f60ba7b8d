# The rescaled time and distance to the nearest earlier neighbour.
name: forest
columns: [log_t, log_r]
