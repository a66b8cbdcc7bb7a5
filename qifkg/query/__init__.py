"""Ask a store: the query library, its parameters and its answers."""
