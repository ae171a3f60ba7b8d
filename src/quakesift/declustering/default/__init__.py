"""The default method: `stages.py` lists its steps, and `settings.py` its modelling choices."""
