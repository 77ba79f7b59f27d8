"""The sections of a result, each a step that `run` looks up."""
