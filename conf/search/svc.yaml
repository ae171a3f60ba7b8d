# The strength of the penalty.
C: {low: 1.0e-4, high: 100.0, log: true}
