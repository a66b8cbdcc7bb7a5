"""The inspection model as Parquet tables, for work that visits every measurement."""
