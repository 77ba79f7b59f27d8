"""The result of `risk` as tables and as an Open-PSA report."""
