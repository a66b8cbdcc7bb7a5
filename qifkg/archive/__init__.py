"""Long-term archiving: the index of a store, retrieval, fixity, and packages that outlive qifkg."""
