"""Binary decision diagrams: built by race, sweep or dd; evaluated; or bounded where none fits."""
