"""Validation: SHACL decides, and each result is explained as a finding."""
