"""All that a plugin's author reads: the protocols, and what they take and return."""
