"""Questions about the digital thread: the query library and traces."""
