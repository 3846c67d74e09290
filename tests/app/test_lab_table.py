import pytest

from rbca_mc.app.data_files import lab_table


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (["B-1,Benzene,1", "B-2,Benzene,ND"], "no limit"),
        (["B-1,Benzene,1", "B-2,Benzene,5 R"], "higher result was left out"),
        (["B-1,o-Xylene,1", "B-2,o-Xylene,2"], "isomer is missing"),
        (["B-1,o-Xylene,1", 'B-1,"m,p-Xylene",2', "B-2,o-Xylene,0.5 R"], ""),
    ],
)
def test_a_highest_result_that_may_be_too_low_says_so_in_its_source(tmp_path, rows, said):
    (tmp_path / "lab.csv").write_text("\n".join(["Sample,Analyte,Result (mg/kg)", *rows]), encoding="utf-8")
    (analyte,) = lab_table(tmp_path / "lab.csv", "lab.csv").analytes
    assert bool(analyte.problem) == bool(said)
    assert said in analyte.entry("lab.csv")["source"]
