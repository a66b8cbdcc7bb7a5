"""The processes that run queries and page jobs under limits, and may be killed."""
