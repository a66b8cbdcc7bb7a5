"""The charts of the statistics, as SVG that needs no script and no style sheet.

The SVG is written here because Matplotlib and Pygal both write inline styles, which the server's
Content-Security-Policy forbids. Matplotlib is also slow to import, and large to install.
"""
