"""Files that hold more than one plain table: printed pages, a second table, a second column of results."""

import pytest

from rbca_mc import StudyError
from rbca_mc.base import limits
from rbca_mc.site_data.lab_samples import read_samples
from rbca_mc.site_data.measurements import read_measurements


@pytest.mark.parametrize("rows", [2, 30])
@pytest.mark.parametrize("header", ["Sample,Benzene (mg/kg),Lead (mg/kg)\n", "Sample,Benzene,Lead\n,mg/kg,mg/kg\n"])
def test_every_page_under_a_repeated_header_is_read(write, header, rows):
    pages = ["".join(f"B-{page}{n},{page},9\n" for n in range(rows)) for page in (1, 2)]
    path = write("\n".join(header + page for page in pages))
    found = [(each.value, each.unit) for each in read_samples(path).samples if each.chemical == "Benzene"]
    assert found == [(1, "mg/kg")] * rows + [(2, "mg/kg")] * rows
    assert read_measurements(path, "benzene").values.tolist() == [1] * rows + [2] * rows


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Sample,Benzene (ug/kg)\nB-1,1\nB-2,1\n\nSample,Benzene (mg/kg)\nB-3,2", "second table"),
        ("Sample,Benzene,\nB-1,1,\nB-2,1,\n\nSample,Toluene,Lead\nB-3,2,3", "second table"),
        ("Sample,Benzene,,Sample,Benzene\nB-1,1,,B-3,50\nB-2,1,,B-4,50", "side by side"),
        ("Analyte,B-1,B-2\nBenzene,1,1\nLead,1,1\n\nAnalyte (continued),B-3,B-4\nToluene,2,2", "other samples"),
        (
            "Results in ug/kg\nAnalyte,B-1,B-2\nBenzene,1,1\nLead,1,1\n"
            "Results in mg/kg\nAnalyte,B-3,B-4\nBenzene,2,2\nLead,1,1",
            "in ug/kg in row 3, and in mg/kg in row 7",
        ),
        ("Analyte,Sample,Result,Units\nBenzene,B-1,1,mg/kg\n,B-2,50,mg/kg\nBenzene,B-3,1,mg/kg", "names no chemical"),
        ("Sample,Analyte,Result (ug/kg)\nB-1,Benzene (mg/kg),2\nB-2,Benzene (mg/kg),3", "name gives"),
        ("Sample,Benzene (mg/kg)\nB-1,1\nB-2,0.001 (<50)", "not a result"),
    ],
)
def test_results_that_could_get_the_wrong_unit_sample_or_chemical_are_refused(write, text, cause):
    with pytest.raises(StudyError, match=cause):
        read_samples(write(text))


def test_a_filter_does_not_hide_a_second_header_with_another_unit(write):
    page = "Sample,Analyte,Result ({})\nB-1,Lead,1\nB-2,Lead,2\nB-1,Zinc,3\n"
    with pytest.raises(StudyError, match="second table"):
        read_measurements(write(page.format("ug/kg") + page.format("mg/kg")), "Result", where={"Analyte": "Lead"})


@pytest.mark.parametrize(("note", "warned"), [("* mg/kg", True), ("mg/kg = milligrams per kilogram", False)])
def test_an_exception_to_the_unit_of_all_results_is_told(write, note, warned):
    lab = read_samples(write(f"All results in ug/kg\nSample,Benzene,Lead\nB-1,1,1\nB-2,2*,1\n{note}"))
    assert any("also says" in text for text in lab.warnings) == warned


@pytest.mark.parametrize(("duplicate", "warned"), [(50, True), (0.5, False)])
def test_a_higher_result_in_a_column_that_is_not_read_is_told(write, duplicate, warned):
    lab = read_samples(write(f"Sample,Analyte,Result,Duplicate result\nB-1,Lead,1,{duplicate}\nB-2,Lead,1,"))
    assert any("was not read" in text for text in lab.warnings) == warned


def test_too_many_results_are_refused_unless_a_filter_keeps_fewer(write, monkeypatch):
    monkeypatch.setattr(limits, "LAB_RESULTS", 3)
    path = write("Sample,Benzene,Lead\nB-1,1,1\nB-2,2,1")
    with pytest.raises(StudyError, match="4 cells of results, and the limit is 3"):
        read_samples(path)
    assert len(read_samples(path, where={"Sample": "B-1"}).samples) == 2
