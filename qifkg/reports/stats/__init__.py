"""The report of `qifkg stats`, and the parts of it that the audit and the pages show."""
