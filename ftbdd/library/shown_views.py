"""A model's views, with a table for a notebook."""

from typing import Any

from ftbdd.analysis.views import Views


class ShownViews(Views[Any]):
    def __init__(self, views: Views[Any]) -> None:
        vars(self).update(vars(views))

    def _repr_html_(self) -> str:
        from ftbdd.reports.html.notebook_models import views_html

        return views_html(self)
