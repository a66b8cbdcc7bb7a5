"""The graph that is derived from the record: how it is made, published and asked."""
