"""The search for nearest earlier neighbours by the proximity η."""
