"""The classes and functions that `ftbdd` exports."""
