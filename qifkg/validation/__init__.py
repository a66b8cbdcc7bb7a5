"""Validation: SHACL decides, and each result is explained as a finding."""

from qifkg.validation.findings import Finding, finding_quads
from qifkg.validation.run import Outcome, validate_files
from qifkg.validation.settings import Settings
from qifkg.validation.validator import Validator

__all__ = ["Finding", "Outcome", "Settings", "Validator", "finding_quads", "validate_files"]
