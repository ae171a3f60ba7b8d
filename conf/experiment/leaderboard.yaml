# @package _global_
# Score every method on the same unseen catalogs of each world. Slower methods meet fewer catalogs.
defaults:
  - /coverage: all
  - _self_
workflow: leaderboard
heats:
  learned: {methods: [learned], catalogs: 30}
  methods:
    methods: [learned, etas, nn-threshold, nn-thinning, gardner-knopoff, reasenberg]
    catalogs: 4
    prefer_under: 45000
  all:
    methods: [learned, sml, etas, nn-threshold, nn-thinning, gardner-knopoff, reasenberg]
    catalogs: 1
    prefer_under: 6000
    with_peers: true
left_out_events: 100
