"""Write the manual's generated pages: python docs/generate.py. A test fails if they are out of date."""

import sys
from pathlib import Path

DOCS = Path(__file__).parent
sys.path.insert(0, str(DOCS.parent / "tests"))

import published_cases  # noqa: E402

from rbca_mc.base.text import figures  # noqa: E402
from rbca_mc.cli.listings import listing  # noqa: E402
from rbca_mc.dataset.releases import corrections  # noqa: E402
from rbca_mc.study import shipped  # noqa: E402

NOTICE = "<!-- Written by docs/generate.py. -->"


def table(header, rows):
    return "\n".join("| " + " | ".join(row) + " |" for row in (header, ["---"] * len(header), *rows))


def inputs_page():
    parts = [
        f"# Inputs\n\n{NOTICE}",
        "`rbca-mc list` prints the same tables. An input may be given in any unit of the right kind; results and "
        "equations use the one shown. In a name, N is the number of a soil layer, from 1 to 5."
        " In a range, a square bracket includes its end and a round one does not. A study "
        "needs only what its models ask for, and `rbca-mc check` says what that is.",
    ]
    for what in ("inputs", "soils", "defaults", "distributions"):
        for each in listing(what)[what == "distributions" :]:
            parts += [f"## {each.title}", table(each.header, [[f"`{row[0]}`", *row[1:]] for row in each.rows])]
    assumed = [
        [
            f"`{name}`",
            str(entry["value"]),
            entry["source"] + (f"; in {', '.join(layer['models'])}" if layer["models"] else ""),
        ]
        for layer in shipped.layers(shipped.load("constants.toml"), "assumed")
        for name, entry in layer["inputs"].items()
    ]
    return "\n\n".join([*parts, "## Always assumed", table(["Input", "Value", "Source"], assumed)]) + "\n"


def verification_page():
    parts = [
        f"# Verification\n\n{NOTICE}",
        "Each figure here comes from a whole study, through the public interface, and each is a test. Long tables show "
        "their worst case and a few others. No model is tuned to these cases.",
    ]
    for group in published_cases.GROUPS:
        found = [(case, case.compute()) for case in group.cases]
        shown = found
        if len(found) > 12:
            worst = max(found, key=lambda pair: abs(pair[1] / pair[0].published - 1))
            shown = [pair for i, pair in enumerate(found) if pair is worst or i % (len(found) // 4) == 0]
        rows = [
            [c.label, f"{c.published:,.7g}", figures(ours, 4), f"{round(100 * (ours / c.published - 1), 1) + 0:+.1f}%"]
            for c, ours in shown
        ]
        parts += [
            f"## {group.title}",
            f"{group.note} Cases: {len(found)}.",
            table(["Case", "Published", "rbca-mc", "Difference"], rows),
        ]
    parts += [
        "## Elsewhere",
        table(
            ["What", "Against", "Where"],
            [
                ["The exact plume, to 0.1% over a seeded sweep", "adepy", "`tests/equations`"],
                ["Sobol indices", "Ishigami's function, a product of lognormals, SALib", "`tests/statistics`"],
                ["Intervals, bands, precision, value of information", "A product of lognormals", "`tests/statistics`"],
                ["Censored fits", "EnvStats", "[Site data](site-data.md)"],
                ["The chemical library", "EPA's screening levels", "[Chemicals](chemicals.md)"],
                ["The transient model", "Laplace inversion, finite differences, adepy", "[Transient](transient.md)"],
                ["The section", "USGS VS2DT; Montana's factors", "[Section](section.md)"],
                ["The water budget", "HELP 3.07", "[Water budget](water-budget.md)"],
            ],
        ),
    ]
    return "\n\n".join(parts) + "\n"


def upgrading_page():
    parts = [
        f"# Upgrading from release 1.0.0\n\n{NOTICE}",
        "Studies, results and programs of release 1.0.0 keep working, but the corrections below can change a level or "
        "a verdict. `rbca-mc verify` on an older result reruns it with the values stored in it, and names the "
        "corrections that bear on it. So does the report that `rbca-mc report` rebuilds, which gives today's verdicts "
        "on the stored numbers. To have all corrections, run the study file again.",
        "Each note says how to get the old number. Where no setting can bring a fault back, run the study with "
        "release 1.0.0, which is commit 461a4bb.",
    ]
    parts += [f"## {each.title}\n\n{each.text}" for each in corrections()]
    return "\n\n".join(parts) + "\n"


PAGES = {"upgrading.md": upgrading_page, "inputs.md": inputs_page, "verification.md": verification_page}

if __name__ == "__main__":
    for name, page in PAGES.items():
        (DOCS / name).write_text(page(), encoding="utf-8")
