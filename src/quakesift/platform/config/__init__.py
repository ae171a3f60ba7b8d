"""Composing a configuration, checking it, and finding its workflow."""
