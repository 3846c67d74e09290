import io
import math
import re
import shutil
import subprocess
import zipfile

import numpy as np
import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from rbca_mc.report.workbook.book import Book, write_tables
from rbca_mc.report.workbook.number_rows import number_rows

SOFFICE = shutil.which("soffice")
RECHECKED = [
    ("service-station", 0), ("service-station", 1000), ("all-pathways", 17), ("two-dimensional", 3), ("transient", 5),
    ("capped", 2), ("no gradient", 2), ("partly capped", 9), ("fixed", 0),
]  # fmt: skip


def sheet(content, name):
    return CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name(name).to_python(skip_empty_area=False)


def records(rows):
    top = next(place for place, row in enumerate(rows) if row[0].lower() == "chemical")
    return [dict(zip(rows[top], row, strict=True)) for row in rows[top + 1 :]]


def with_draw_typed(content, draw, change=lambda xml: xml):
    """The workbook with a draw's number in its cell and no cached value, so that every formula must be recomputed."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(buffer, "w") as target:
        for name in source.namelist():
            xml = source.read(name).decode()
            if "</f>" in xml:
                xml, count = re.subn(r'(<c r="D3"[^>]*><v>)0', rf"\g<1>{draw}", xml)
                assert count == 1
                xml = change(re.sub("</f><v>[^<]*</v>", "</f>", xml))
            target.writestr(name, xml)
    return buffer.getvalue()


@pytest.fixture(scope="module")
def recalculated(files, tmp_path_factory):
    if not SOFFICE:
        pytest.skip("LibreOffice (soffice) is not on PATH")
    folder = tmp_path_factory.mktemp("workbooks")
    books = {case: with_draw_typed(files(case[0])["result.xlsx"], case[1]) for case in RECHECKED}
    books["spoilt"] = with_draw_typed(files("fixed")["result.xlsx"], 0, lambda xml: xml.replace("31557600", "3e7"))
    paths = {case: folder / f"{number}.xlsx" for number, case in enumerate(books)}
    for case, path in paths.items():
        path.write_bytes(books[case])
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [SOFFICE, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out", *paths.values()]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    return {case: sheet((folder / "out" / path.name).read_bytes(), "Calculation") for case, path in paths.items()}


@pytest.mark.parametrize(("name", "draw"), RECHECKED)
def test_recalculated_formulas_give_the_levels_of_the_chosen_draw(recalculated, results, name, draw):
    rows, result = recalculated[name, draw], results(name)
    steps = records(rows)
    assert {step["Agrees"] for step in steps} == {"yes", "as stored"}
    assert rows[3][2:4] == ["Steps that disagree", 0]
    levels = [step for step in steps if step["Quantity"] == "sstl"]
    assert len(levels) == sum(int(result[v].count()) for v in ("proposal", "governing_proposal") if v in result)
    for step in levels:
        governing, _, column = step["Model"].rpartition(": ")
        prefix, labels = "governing_" * bool(governing), {governing or "model": column, "chemical": step["Chemical"]}
        expected = result[f"{prefix}sstl"].isel(sample=draw - 1) if draw else result[f"{prefix}sstl_point"]
        assert step["Recomputed"] == pytest.approx(expected.sel(labels).item(), rel=1e-7)


def test_a_wrong_formula_is_caught(recalculated):
    rows = recalculated["spoilt"]
    assert {step["Quantity"] for step in records(rows) if step["Agrees"] == "NO"} >= {"darcy_velocity", "sstl"}
    assert rows[3][3] >= 2


def test_formulas_carry_their_values_for_viewers_that_do_not_calculate(files, results):
    steps = records(sheet(files("service-station")["result.xlsx"], "Calculation"))
    levels = [step["Recomputed"] for step in steps if step["Quantity"] == "sstl"]
    assert levels == pytest.approx(results("service-station").sstl_point.values.ravel())


def test_the_draws_are_the_first_rows_of_the_result(files, results):
    result = results("service-station")
    rows = list(openpyxl.load_workbook(io.BytesIO(files("service-station")["result.xlsx"]))["Draws"].values)
    columns = {(column[0], column[3]): column[4:] for column in zip(*rows, strict=True)}
    assert columns["Chemical", "Draw"] == tuple(range(1, 1001))
    assert list(columns["shared", "soil_class"]) == result.soil_class.values[:1000].tolist()
    np.testing.assert_allclose(columns["toluene", "sstl"], result.sstl.sel(chemical="toluene")[:1000, 0], rtol=1e-12)


def test_the_summary_leads_with_the_governing_levels(files, results):
    first, *rest = records(sheet(files("all-pathways")["result.xlsx"], "Summary"))
    assert (first["Model"], first["Medium"], first["Role"]) == ("governing", "soil", "proposal")
    assert first["Level, rounded down"] == results("all-pathways").governing_proposal[0, 0]
    assert any("not volatile" in row["Statement"] and row["Level, rounded down"] == "" for row in rest)


def test_users_text_is_never_a_formula(files, results):
    book = openpyxl.load_workbook(io.BytesIO(files("hostile")["result.xlsx"]), read_only=True)
    assert book["Summary"]["A1"].value == results("hostile").title
    for name in ("Summary", "Percentiles", "Sensitivity", "Inputs", "Calculation", "Draws"):
        cells = [cell for row in book[name].iter_rows(max_row=200) for cell in row if cell.value == "=1+1"]
        assert {cell.data_type for cell in cells} == {"s"}, name


def test_tables_get_valid_distinct_names_filters_and_typed_cells():
    row = ["=1+1", np.float64(0.5), np.int64(3), math.nan, math.inf, None, "http://example.org"]
    names = ["a/b", "A:B", "x" * 40, "History", "'"]
    book = openpyxl.load_workbook(io.BytesIO(write_tables({name: (list("abcdefg"), iter([row])) for name in names})))
    assert book.sheetnames == ["a b", "A B_2", "x" * 27, "History_2", "Sheet"]
    first = book["a b"]
    assert [cell.value for cell in first[2]] == ["=1+1", 0.5, 3, None, "no limit", None, "http://example.org"]
    assert (first["A2"].data_type, first["G2"].hyperlink) == ("s", None)
    assert (first.freeze_panes, first.auto_filter.ref) == ("A2", "A1:G2")


def test_rows_and_columns_past_a_sheets_limits_go_on_to_further_sheets(monkeypatch):
    monkeypatch.setattr("rbca_mc.report.workbook.book.ROWS", 10)
    monkeypatch.setattr("rbca_mc.report.workbook.book.COLUMNS", 3)
    rows = [[f"site {n}", 4 * n, 4 * n + 1, 4 * n + 2, 4 * n + 3] for n in range(15)]
    book = openpyxl.load_workbook(io.BytesIO(write_tables({"Sites": (list("abcde"), rows)})))
    numbers = [cell for each in book for row in each.values for cell in row if isinstance(cell, int)]
    assert sorted(numbers) == list(range(60))
    assert all(each.max_row <= 10 and each.max_column <= 3 and "of 6" in each["A1"].value for each in book)


def test_the_workbook_has_the_charts_and_every_ranking_by_human_names(files, results):
    content, result = files("every ranking")["result.xlsx"], results("every ranking").isel(chemical=0, model=0)
    assert sum(name.startswith("xl/charts/chart") for name in zipfile.ZipFile(io.BytesIO(content)).namelist()) == 2
    morris, pairs = (records(sheet(content, name))[0] for name in ("Morris", "Second order"))
    assert morris["mean absolute effect on log10 SSTL (mu*)"] == pytest.approx(result.morris_mu_star.max().item())
    assert pairs["sobol_second"] == pytest.approx(result.sobol_second.max().item())
    assert "Hydraulic gradient" in {row["name"] for row in records(sheet(content, "Shapley effects"))}
    assert "Soil Attenuation Model" in records(sheet(content, "Summary"))[0]["Model name"]


def test_a_block_of_numbers_reads_back_to_fourteen_figures_whatever_their_size():
    generator = np.random.default_rng(1)
    values = generator.choice([-1, 1], (120, 710)) * 10 ** generator.uniform(-300, 300, (120, 710))
    values[0, :8] = [0, 1, 10, 0.001, 9.99999999999999, 999.99999999995, 1e300, 5e-308]
    values[1, 3], values[:, 30] = np.nan, np.arange(120) % 2
    book = Book()
    sheet = book.sheet("Numbers")
    book.write(sheet, 0, 0, "Header")
    book.add_rows(sheet, number_rows(values, 2, {30: [book.cell("sand"), book.cell("<clay>")]}), 121, 710)
    rows = np.array(
        CalamineWorkbook.from_filelike(io.BytesIO(book.close())).get_sheet_by_index(0).to_python()[1:], object
    )
    assert rows[:, 30].tolist() == ["sand", "<clay>"] * 60
    assert rows[1, 3] == ""
    rows[:, 30], rows[1, 3] = values[:, 30], np.nan
    np.testing.assert_allclose(rows.astype(float), values, rtol=1e-13)
