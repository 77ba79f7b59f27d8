"""Checks of a draft, each of one kind of definition."""
