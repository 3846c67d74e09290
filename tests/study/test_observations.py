"""Reading [[observation]] tables, typed or from a lab table."""

import json

import pytest
from observed import plume, well

import rbca_mc

TABLE = """Well,Date,Analyte,Result,Qualifier,Units,Distance (ft)
MW-1,1/15/2024,Benzene,900,,ug/L,0
MW-1,4/15/2024,Benzene,0.7,,mg/L,0
MW-1,4/15/2024,Methyl tert-butyl ether,500,,ug/L,0
MW-1,4/15/2024,Lead,3,,ug/L,0
MW-2,1/15/2024,Benzene,1,U,ug/L,100
MW-2,4/15/2024,Benzene,2.5,J,ug/L,100
MW-9,4/15/2024,Benzene,1,U,ug/L,-50
"""
UNPLACED = "\n".join(line.rpartition(",")[0] for line in TABLE.splitlines())


def study(tmp_path, table, chemicals=("benzene",), **entry):
    (tmp_path / "wells.csv").write_text(table, encoding="utf-8")
    return rbca_mc.Study.from_dict(plume({"data": "wells.csv"} | entry, chemicals=list(chemicals)), tmp_path)


def places(found):
    records = json.loads(rbca_mc.run(found).attrs["observations"])["places"]
    return {(each["name"], each["chemical"]): each for each in records}


def test_one_entry_reads_every_well_and_chemical(tmp_path):
    read = study(tmp_path, TABLE, ("benzene", "MTBE"))
    found = places(read)
    assert list(found) == [("MW-1", "benzene"), ("MW-1", "MTBE"), ("MW-2", "benzene")]
    assert found["MW-1", "benzene"]["values"] == pytest.approx([0.9, 0.7])
    assert found["MW-2", "benzene"]["detected"] == [False, True]
    assert found["MW-2", "benzene"]["distance"] == pytest.approx(3048)
    assert found["MW-2", "benzene"]["dates"] == ["2024-01-15", "2024-04-15"]
    assert "MW-9 is left out, since it is upgradient" in " ".join(read.warnings)


def test_wells_can_be_placed_in_the_study(tmp_path):
    wells = {"mw 1": {"receptor_distance": "0 ft"}, "MW-2": {"receptor_distance": "30 m", "well_offset": "5 m"}}
    found = places(study(tmp_path, UNPLACED, wells=wells, since="2024-02-01"))
    assert {name: (each["distance"], len(each["values"])) for (name, _), each in found.items()} == {
        "MW-1": (0, 1),
        "MW-2": (3000, 1),
    }


@pytest.mark.parametrize("entry", [{"name": "MW-2"}, {"name": "MW-2", "column": "Benzene", "where": {"Well": "MW-2"}}])
def test_one_well_can_be_chosen(tmp_path, entry):
    assert list(places(study(tmp_path, UNPLACED, **entry))) == [("MW-2", "benzene")]


def test_a_plain_column_is_one_place(tmp_path):
    found = places(study(tmp_path, "Date,Result (ug/L)\n1/1/2024,5\n4/1/2024,<1\n", column="Result"))
    assert [each["detected"] for each in found.values()] == [[True, False]]


def test_sample_names_do_not_make_one_well_many(tmp_path):
    table = "Sample,Distance (m),Benzene (ug/L)\nMW-4-Q1,30,5\nMW-4-Q2,30,6\nMW-4-Q3,30,4\n"
    assert [len(each["values"]) for each in places(study(tmp_path, table)).values()] == [3]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (UNPLACED, "nothing says where each is"),
        (TABLE.replace(" (ft)", ""), "has no unit"),
        (TABLE.replace("J,ug/L,100", "J,ug/L,10"), "MW-2 has several values"),
        (TABLE.replace("Benzene", "Toluene"), "no result for benzene"),
        (TABLE.replace("ug/L", "ug/kg"), "ug/kg"),
    ],
)
def test_a_table_that_leaves_something_to_guess_is_refused(tmp_path, table, words):
    with pytest.raises(rbca_mc.StudyError, match=words):
        study(tmp_path, table)


@pytest.mark.parametrize(
    ("entries", "inputs", "words"),
    [
        ([well(50, 5)], {"release_age": None}, "release_age is missing"),
        ([well(50, 5)], {"groundwater_source_concentration": None}, "A low sample may mean a weak source"),
        ([well(50, 5)], {"plume_factor": 0.1}, "receptor_distance has no effect"),
        ([well(50, "ND")], {}, "by its limit"),
        ([well(50, 0)], {}, "by its limit"),
        ([well(50)], {}, "no samples"),
        ([{"values": [5]}], {}, "has no unit"),
        ([well(50, 5, chemical="xylene")], {}, "not among the study's chemicals"),
        ([well(50, 5, quantity="leachate")], {}, "Add one that does, such as sam"),
        ([well(50, 5, quantity="sstl")], {}, "nothing that can be measured"),
        ([well(50, 5, model_error=0.5)], {}, "not a geometric sd"),
        ([well(50, 5, model_error=1, scatter=1)], {}, "both 1"),
        ([well(50, 5, receptor_distance="5 ft")], {}, "Write inputs = "),
        ([well(50, 5, dates=["2020-01-01"] * 2)], {}, "one date for each"),
        ([well(50, 5, 5, dates=["1980-01-01", "2020-01-01"])], {}, "more than release_age"),
        ([well(50, 5), well(60, 5, name="MW-50")], {}, "an earlier entry"),
        (["MW-4"], {}, "list of tables"),
        ([well(n, 5) for n in range(501)], {}, "501 pairs of a well and a chemical, and the limit is 500"),
        ([well(n, *[5] * 50_001) for n in (9, 50)], {}, "100,002 results, and the limit is 100,000"),
    ],
)
def test_faults_name_their_cause_and_cure(entries, inputs, words):
    with pytest.raises(rbca_mc.StudyError, match=words):
        rbca_mc.Study.from_dict(plume(*entries, inputs=inputs))


def test_typed_values_are_read_as_a_lab_prints_them():
    (found,) = places(rbca_mc.Study.from_dict(plume(well(0, "1,200", "1.200 mg/L", "2 J", "ND (5)", "5 U")))).values()
    assert found["values"] == pytest.approx([1.2, 1.2, 0.002, 0.005, 0.005])
    assert found["detected"] == [True, True, True, False, False]


@pytest.mark.parametrize(
    ("row", "values", "warned"),
    [
        ("MW-2 DUP,1/15/2024,Benzene,80,,ug/L,100", [0.08, 0.0025], False),
        ("MW-2 (dup),4/15/2024,Benzene,0.004,,mg/L,100", [0.001, 0.004], False),
        ("MW-2 DUP,4/15/2024,Benzene,2,,ug/L,100", [0.001, 0.0025], False),
        ("MW-2 DUP,4/15/2024,Benzene,50,U,ug/L,100", [0.001, 0.0025], False),
        ("DUP-1,4/15/2024,Benzene,80,,ug/L,", [0.001, 0.0025], True),
    ],
)
def test_a_sample_and_its_duplicate_count_once_by_the_higher_detect(tmp_path, row, values, warned):
    read = study(tmp_path, TABLE + row)
    assert places(read)["MW-2", "benzene"]["values"] == pytest.approx(values)
    assert ("match no sample" in " ".join(read.warnings)) == warned
