"""Lets a notebook show a result."""


class Displayable:
    def _repr_html_(self) -> str:
        from ftbdd.reports.html.notebook import html_of

        return html_of(self)
