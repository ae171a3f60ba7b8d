# @package _global_
# Fit ETAS to catalog=FILE, train a forest on look-alikes of it, and decluster it.
workflow: sml
register: ${name}
sml: {test_catalogs: 5}
