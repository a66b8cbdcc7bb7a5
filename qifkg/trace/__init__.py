"""Follow the digital thread from a key, and show it."""
