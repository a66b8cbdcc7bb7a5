"""The audit: run the rules in `queries/audit/`, and lay out what they find."""
