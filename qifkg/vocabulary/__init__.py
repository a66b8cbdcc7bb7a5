"""The types of the QIF schemas and the tables in `mappings/`, loaded."""
