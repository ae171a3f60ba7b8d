"""Read by each Python process that a test starts: MLflow's servers, DVC, workers and examples.

A third of the time that they take to import and to exit goes to the collector of cycles.
"""

import atexit
import gc

gc.set_threshold(50_000)
atexit.register(gc.freeze)
