"""The Galileo format, `.dft`. Its manual is `formats/galileo.md`."""
