"""What `quakesift run` does: one run, or a sweep."""
