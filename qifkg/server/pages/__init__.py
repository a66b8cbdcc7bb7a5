"""The web pages. Only `routes`, `query_forms` and `page_cache` run outside the workers."""
