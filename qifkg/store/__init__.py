"""The store: originals, an event log, and an index that can be rebuilt from the two."""
