"""One synthetic history of inspections, written in any of the ways that QIF allows."""
