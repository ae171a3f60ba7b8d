# @package _global_
# Fit ETAS to catalog=FILE, train a forest on simulations of that fit, and decluster the catalog. It
# follows Shcherbakov & Kothari (2025), and measures what each neighbour adds.
workflow: sml
register: ${name}
sml: {test_catalogs: 5}
