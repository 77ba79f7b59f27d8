"""The analyses, each written once on top of the compiled function, for every engine."""
