"""Tops whose dynamic parts have no one exact figure: they have a range, or an estimate."""
