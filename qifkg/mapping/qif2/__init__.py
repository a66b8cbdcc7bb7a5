"""QIF 2.0 and 2.1 in the terms of QIF 3.0, as `mappings/qif2.toml` directs."""
