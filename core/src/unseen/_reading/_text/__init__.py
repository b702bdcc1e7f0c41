"""Delimited text that no reader claims.

`_grid` splits it; `_header`, `_shape` and `_totals` find the table in it; `_layouts`, `_long` and `_observations` read
the counts.
"""
