# @package _global_
# Learn maps from the early years of catalog=FILE by methods=[...], and score them on the later ones.
workflow: maps
methods: [learned, nn-threshold, gardner-knopoff, reasenberg]
smoothing: {kernel: adaptive}
