"""No site gets another's numbers, warnings or errors, from a cache or from the process that it shares."""

import json

import pytest
from support import FOC, document, eager_processes, to_toml

import rbca_mc
from rbca_mc.study import spec

SITES = [
    {},
    {"separation": "0 m"},
    {"soil_class": "CH"},
    {"foc": "0.2"},  # a likely percentage
    {"half_life": "-1 day"},
    {"benzene.koc": "500 L/kg"},
    {"benzene.henry": "0"},
    {"benzene.inhalation_unit_risk": "1e-5 m3/ug"},  # it outranks a tabulated value
    {"benzene.soil_concentration": "900 mg/kg"},
    {"soil_class": "peat"},
    {"water_table_depth": "1 ft"},  # it contradicts the separation
    {"paved_fraction": "0.5"},
    {"pentachlorophenol.koc": "9 L/kg"},  # it no longer follows the pH
    {"separation": "3.5 m"},
]


def keys(site):
    own = {"benzene": {}, "pentachlorophenol": {}}
    found = document({"foc": FOC}, run={"sensitivity_samples": 0}, defaults="epa-resident") | {"chemicals": own}
    for header, cell in site.items():
        chemical, _, name = header.rpartition(".")
        (own[chemical] if chemical else found["inputs"])[name] = cell
    return found


def test_each_site_equals_its_own_run_whatever_its_row_does_to_the_plan(write, monkeypatch):
    headers = list(dict.fromkeys(header for site in SITES for header in site))
    rows = [["site", *headers], *([f"S{n}", *(site.get(h, "") for h in headers)] for n, site in enumerate(SITES))]
    files = write(to_toml(keys({})), "study.toml"), write("\n".join(map(",".join, rows)))
    result, sent = rbca_mc.run_batch(*files, workers=1), eager_processes(monkeypatch)
    assert rbca_mc.run_batch(*files, workers=2).identical(result)
    assert sent
    assert (result.error != "").values.nonzero()[0].tolist() == [4, 9, 10]
    for number, site in enumerate(SITES):
        own = result.isel(site=number, drop=True)
        spec._read_json.cache_clear()
        if error := own.error.item():
            with pytest.raises(rbca_mc.StudyError) as caught:
                rbca_mc.Study.from_dict(keys(site))
            assert str(caught.value).rpartition(": ")[2] == error.rpartition(": ")[2]
            continue
        alone = rbca_mc.run(rbca_mc.Study.from_dict(keys(site)), workers=1)
        for name in ("proposal", "sstl_percentile", "sstl_point", "verdict"):
            assert own[name].values.tolist() == alone[name].values.tolist(), (site, name)
        warnings = [line for line in own.warnings.item().splitlines() if ": failed. " not in line]
        assert warnings == json.loads(alone.attrs["warnings"]), site


def test_a_fault_in_a_tabulated_value_is_reported_each_time_that_it_is_read():
    stored = rbca_mc.Study.from_dict(keys({}))._plan.spec.document
    damaged = json.loads(json.dumps(stored))
    damaged["_assumed"]["chemicals"]["benzene"]["inputs"]["koc"]["value"] = -1
    for _ in range(2):
        with pytest.raises(rbca_mc.StudyError, match=r"benzene \(tabulated\).koc"):
            rbca_mc.Study.from_dict(damaged)
        rbca_mc.Study.from_dict(stored)
