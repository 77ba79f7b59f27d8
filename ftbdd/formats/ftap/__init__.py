"""FTAP, as CAFTA writes it for FTREX. Its manual is `formats/ftap.md`."""
