"""Draws a fault tree: as sheets of SVG in the standard symbols, or as DOT."""
