"""The functions that users call: `estimate`, `estimate_many`, `estimate_batch` and `fit`."""
