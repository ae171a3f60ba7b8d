# One process for each core. This is the default.
workers: null
