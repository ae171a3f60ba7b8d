# Table 1 with c drawn on a log scale. Its caption says uniform, but the range spans eight decades.
defaults: [table1, _self_]
c: [1.0e-8, 1.0, log]
