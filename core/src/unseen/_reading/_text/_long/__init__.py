"""Long tables, with a row for each sample and class, or for each individual.

`_detection` tells them from wide ones and `_roles` settles their columns, among the `_candidates`. Where either cannot,
`_questions` offers the likeliest readings. `_tabulating` adds the records up.
"""
