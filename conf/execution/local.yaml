# One process for each core.
workers: null
