"""The formulas of Hill numbers, for one sample."""
