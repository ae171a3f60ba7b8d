# The proximity η to the nearest earlier neighbour alone.
name: forest
columns: [log_eta]
