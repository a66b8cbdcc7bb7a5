"""Which parts met which devices, programs, operators, machines and steps, and when."""
