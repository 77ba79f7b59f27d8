"""Has no names for Python: `_tables` calls it from compiled code."""
