"""Model -> circuit, without names; simplification, modules and variable orders."""
