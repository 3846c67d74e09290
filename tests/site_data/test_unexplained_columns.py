"""Codes and limits under headers that tell nothing. The right results are read from the tables by eye."""

import pytest
from readings import shown

from rbca_mc.base.errors import StudyError
from rbca_mc.site_data.measurements import read_measurements


def coded(header, first, second, result="out (ug/L)"):
    return f"pt,{header},{result}\nMW-1,{first},1\nMW-1,{second},50\nMW-2,{first},2\nMW-2,{second},60\n"


@pytest.mark.parametrize("header", ["c2", "PARLABEL", "test_code", "Name"])
@pytest.mark.parametrize("codes", [("BZ", "BZME"), ("DCA12", "EBZ"), ("34030", "34010")])
def test_chemicals_that_go_by_codes_are_pooled_only_if_listed(write, header, codes):
    path = write(coded(header, *codes))
    with pytest.raises(StudyError, match="a result for each of"):
        read_measurements(path, "out")
    assert shown(read_measurements(path, "out", where={header: codes[0]})) == "1 2"
    assert shown(read_measurements(path, "out", where={header: list(codes)})) == "1 50 2 60"


@pytest.mark.parametrize("text", [coded("c2", "Dicamba", "Picloram"), "c1,out (ug/L)\nBZ,1\nBZME,50\nBZ,2\nBZME,60\n"])
def test_words_that_may_be_chemicals_are_warned_of(write, text):
    assert "If these are chemicals" in read_measurements(write(text), "out").warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        coded("Test", "FH", "RH", "out (ft/day)"),
        coded("Season", "WET", "DRY"),
        coded("c2", "Q1", "Q2"),
        "pt,USCS,out (mg/kg)\nB-1,SM,1\nB-2,CL,50\nB-3,SM,2\nB-4,CL,60\n",
        "pt,Depth,USCS,out (mg/kg)\nB-1,2,SM,1\nB-1,6,CL,50\nB-2,2,SM,2\nB-2,6,CL,60\n",
    ],
)
def test_codes_that_describe_the_samples_stop_nothing(write, text):
    data = read_measurements(write(text), "out")
    assert (shown(data), data.warnings) == ("1 50 2 60", [])


@pytest.mark.parametrize(
    "text",
    [
        "pt,what,out,thr\nA,Zinc,,1\nB,Zinc,2,1\n",
        "pt,out (ug/L),thr\nA,,1\nB,2,1\n",
        "pt,out (ug/L),thr\nA,NA,1\nB,2,\n",
    ],
)
def test_a_blank_beside_a_number_that_may_be_its_limit_is_asked_about(write, text):
    path = write(text)
    for said in (None, "nondetect"):
        with pytest.raises(StudyError, match='limit_column = "thr"'):
            read_measurements(path, "out", blank_results=said)
    assert shown(read_measurements(path, "out", limit_column="thr", blank_results="nondetect")) == "<1 2"
    assert shown(read_measurements(path, "out", blank_results="skip")) == "2"


@pytest.mark.parametrize(
    "text",
    [
        "pt,out (ft/day),thickness\nA,,1\nB,2,1\n",
        "pt,out (mg/kg),Moisture (%)\nA,,1\nB,2,1\n",
        "pt,out (mg/kg),Lead (mg/kg)\nA,,1\nB,2,1\n",
        "pt,out (mg/L),temperature\nA,,14\nB,2,15\n",
    ],
)
def test_a_blank_beside_another_measurement_is_left_out(write, text):
    assert shown(read_measurements(write(text), "out")) == "2"


@pytest.mark.parametrize(
    ("duplicate", "warned"), [("90", True), ("4", False), ("<90", False), (">90", True), ("?", False)]
)
def test_a_field_duplicate_that_is_the_highest_result_is_not_dropped_in_silence(write, duplicate, warned):
    data = read_measurements(write(f"Sample,X\nB-1,1\nB-1 DUP,{duplicate}\nB-2,5\n"), "X")
    assert shown(data) == "1 5"
    assert any("field duplicate" in text for text in data.warnings) == warned


def test_soil_and_water_in_one_column_are_refused_with_the_cure(write):
    with pytest.raises(StudyError, match="choose one with `where`"):
        read_measurements(write("Sample,X,Units\nB-1,1,mg/kg\nB-2,2,mg/kg\nW-1,3,ug/L\n"), "X")
