"""Judging methods: scores on labelled catalogs, the paired test, and checks without labels."""
