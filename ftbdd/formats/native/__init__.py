"""The native format, `.ft`."""
