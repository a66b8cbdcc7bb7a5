"""Tables for Excel, Power BI, pandas and Spark."""
