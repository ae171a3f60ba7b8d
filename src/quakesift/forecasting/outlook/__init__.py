"""The default forecast of strong aftershocks, learned from real sequences worldwide."""
