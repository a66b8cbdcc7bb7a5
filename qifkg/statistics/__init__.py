"""Series of measured values, and their capability."""
