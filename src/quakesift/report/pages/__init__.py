"""Self-contained HTML pages, which set figures among text and tables."""
