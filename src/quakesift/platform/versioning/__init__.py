"""What identifies code and data: digests, the commit, and the DVC workspace."""
