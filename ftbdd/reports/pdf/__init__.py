"""The PDF report: the HTML report, set on pages by Typst."""
