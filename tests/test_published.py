import runpy

import pytest
from published_cases import GROUPS
from support import ROOT


@pytest.mark.parametrize(
    ("group", "case"),
    [pytest.param(group, case, id=f"{group.title}: {case.label}") for group in GROUPS for case in group.cases],
)
def test_a_published_figure_is_reproduced(group, case):
    assert group.agrees(case.compute(), case.published)


def test_the_verification_page_and_the_other_generated_pages_are_current():
    for name, page in runpy.run_path(str(ROOT / "docs" / "generate.py"))["PAGES"].items():
        assert (ROOT / "docs" / name).read_text(encoding="utf-8") == page(), "run: python docs/generate.py"
