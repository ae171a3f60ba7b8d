# Those of `full` but the last three, from a classic ETAS fit to the catalog above its Mc.
name: portable
