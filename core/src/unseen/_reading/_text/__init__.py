"""Delimited text that no reader claims. `_plain` takes the steps in order.

Finding the table: `_grid` cuts lines into cells, `_header` finds where it starts, `_packing` holds its cells, `_shape`
sorts its `_columns` into labels and numbers, and `_totals` drops sums.

Deciding what it is: `_cells`, `_headings` and `_natures` judge one cell, heading or column; `_long`, `_wide` and
`_layouts` judge the whole.

Reading it: `_observations`, `_long`, `_frequencies` and `_matrices`, with `_counting` and `_merged` for the cells.
"""
