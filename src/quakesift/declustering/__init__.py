"""Declustering: one module a method, one table of methods, one result."""
