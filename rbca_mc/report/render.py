"""Every file that presents a result."""

from collections.abc import Callable

from xarray import Dataset

from rbca_mc.report.page.html import page
from rbca_mc.report.page.pictures import paint
from rbca_mc.report.view import View
from rbca_mc.statistics.assistant import Assistant


def render(result: Dataset) -> dict[str, bytes]:
    """Each file's content by its relative name. The names are safe and distinct on Windows."""
    return start_rendering(result, Assistant())()


def start_rendering(result: Dataset, assistant: Assistant) -> Callable[[], dict[str, bytes]]:
    """The assistant begins on the attachments now. The page is made when the files are asked for."""
    others = assistant.start(_attachments, result.drop_dims("sample", errors="ignore"))
    return lambda: {"report.html": report_html(result), **others()}


def report_html(result: Dataset) -> bytes:
    view = View(result)
    return page(view, paint(view)).encode("utf-8", "replace")


def _attachments(result: Dataset) -> dict[str, bytes]:
    from rbca_mc.report.attachments import attachments  # a process that has an assistant never loads this

    view = View(result)
    return attachments(view, paint(view))
