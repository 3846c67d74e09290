"""Every file that presents a result."""

from collections.abc import Callable

from xarray import Dataset

from rbca_mc.report import flat_tables, ranking_tables
from rbca_mc.report.csv_tables import to_csv
from rbca_mc.report.page.html import page
from rbca_mc.report.page.pictures import Pictures, paint
from rbca_mc.report.view import View
from rbca_mc.statistics.assistant import Assistant


def render(result: Dataset) -> dict[str, bytes]:
    """Each file's content by its relative name. The names are safe and distinct on Windows."""
    from rbca_mc.report.attachments import attachments

    view = View(result)
    pictures = paint(view)
    return {"report.html": _html(view, pictures), **_tables(view), **attachments(view, pictures)}


def start_rendering(result: Dataset, assistant: Assistant) -> Callable[[], dict[str, bytes]]:
    """The assistant begins on the attachments now. The rest are made when the files are asked for."""
    if not assistant:
        return lambda: render(result)
    others = assistant.start(_attachments, result.drop_dims("sample", errors="ignore"))

    def files() -> dict[str, bytes]:
        view = View(result)
        return {"report.html": _html(view, paint(view)), **_tables(view), **others()}

    return files


def report_html(result: Dataset) -> bytes:
    view = View(result)
    return _html(view, paint(view))


def _html(view: View, pictures: Pictures) -> bytes:
    return page(view, pictures).encode("utf-8", "replace")


def _tables(view: View) -> dict[str, bytes]:
    return {
        "percentiles.csv": to_csv(*flat_tables.percentiles(view)),
        "sensitivity.csv": to_csv(*ranking_tables.sobol(view)),
        "shapley.csv": to_csv(*ranking_tables.shapley(view)),
    }


def _attachments(result: Dataset) -> dict[str, bytes]:
    from rbca_mc.report.attachments import attachments  # a process that has an assistant never loads this

    view = View(result)
    return attachments(view, paint(view))
