"""One module an experiment, with its `Config` and `run`. A YAML file names it as `workflow`."""
