"""One reader for each file format: file -> draft of a model."""
