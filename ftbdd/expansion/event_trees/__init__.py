"""Event trees become a gate for each sequence."""
