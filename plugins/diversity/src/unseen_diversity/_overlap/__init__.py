"""The formulas of what two samples share."""
