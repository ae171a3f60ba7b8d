"""Fitting a configured estimator, and scoring it on whole catalogs."""
