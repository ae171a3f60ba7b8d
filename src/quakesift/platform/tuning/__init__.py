"""Search spaces, stored studies and cross-validation."""
