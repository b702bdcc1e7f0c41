"""Samples, batches, studies and errors: what every other layer works on."""
