# @package _global_
# The worlds that the packaged model is trained and tested on.
defaults:
  - /etas@worlds.table1: table1
  - /etas@worlds.faults: faults
  - /etas@worlds.diffuse: diffuse
  - /etas@worlds.california: california
  - /etas@worlds.sparse: sparse
  - /etas@worlds.large: large
  - /etas@worlds.local: local
  - /etas@worlds.globe: globe
  - /etas@worlds.quiet: quiet
  - /etas@worlds.incomplete: incomplete
  - /etas@worlds.mislocated: mislocated
  - /etas@worlds.elongated: elongated
  - /etas@worlds.drifting: drifting
  - /etas@worlds.network: network
  - /etas@worlds.growing: growing
  - /etas@worlds.historical: historical
  - /etas@worlds.outage: outage
  - /etas@worlds.rising: rising
  - /etas@worlds.swarms: swarms
  - /etas@worlds.slab: slab
  - /etas@worlds.centuries: centuries
  - /etas@worlds.chronicle: chronicle
  - _self_
worlds:
  table1: {max_events: 200000}
# Their catalogs are large, so fewer of them train.
training: {train: 30, validation: 12, costly: [table1, large]}
