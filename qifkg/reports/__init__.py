"""Forms, workbooks and charts."""
