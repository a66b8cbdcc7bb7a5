"""Results in a notebook: short reprs, tables and pictures for Jupyter, and pandas data frames."""
