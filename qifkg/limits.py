"""The limits on what qifkg reads."""

#: Levels of nested elements. Real files stay under 30.
MAX_DEPTH = 200
