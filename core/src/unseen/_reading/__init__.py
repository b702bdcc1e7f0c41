"""From files and frames to a Study.

`_read` is the function. `_source` unpacks a file and finds its reader, `_text` reads delimited text that no reader
claims, and `_frames` tables in memory. `_parts` makes samples of what they return, `_metadata` reads what describes
those, and `_gathering` chooses, joins and pools them.
"""
