# @package _global_
# Find which declustering method gives the best map of catalog=FILE. Each map is made from the early
# years, and scored on the later ones.
workflow: maps
methods: [learned, nn-threshold, gardner-knopoff, reasenberg]
smoothing: {kernel: adaptive}
