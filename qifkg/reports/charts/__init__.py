"""The charts of the statistics, as SVG that needs no script and no style sheet."""
