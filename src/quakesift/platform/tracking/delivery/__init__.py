"""Getting a run into a store: as it happens, after an outage, or from another store."""
