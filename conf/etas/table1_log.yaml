# The ranges of `table1`, with `c` drawn on a logarithmic scale. The paper's caption says uniform,
# but the range spans eight decades.
defaults: [table1, _self_]
c: [1.0e-8, 1.0, log]
