"""From a plan to results: running methods, guarding them, and sharing the work out."""
