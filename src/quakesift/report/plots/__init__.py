"""Figures. Each function draws on matplotlib axes, and knows nothing of pages."""
