"""Only `_states` uses it."""
