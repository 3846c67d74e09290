"""The workbook's tables of the observations: each place, each input, and the levels without them."""

from rbca_mc.report import human_names
from rbca_mc.report.flat_tables import Table
from rbca_mc.report.observations import BEFORE_THE_DATA, SHOWN, Observations, side_figure
from rbca_mc.report.view import View


def places(view: View) -> Table:
    if not (found := Observations(view)):
        return Table([], [])
    header = [
        "Place", "Chemical", "Quantity", "Unit", f"Distance ({found.length.name})", "Also differs", "Samples",
        "Detects", "Observed",
        *(f"Predicted {when}, P{each}" for when in ("before", "after") for each in SHOWN),
        "Share of draws reached", "Model error", "Scatter", "Rising", "Source",
    ]  # fmt: skip
    rows: list[list[object]] = [
        [
            own["name"], own["chemical"], human_names.quantity(own["quantity"]), place.unit.name, place.distance,
            place.position, len(place.values), place.detects, place.observed, *place.before.tolist(),
            *place.after.tolist(), place.reached, own["model_error"], own["scatter"], "yes" if own["rising"] else "no",
            own["source"],
        ]
        for place in found.places
        for own in [place.record]
    ]  # fmt: skip
    return Table(header, rows)


def inputs(view: View) -> Table:
    header = ["Input", "Unit", *(f"{when}, P{each}" for when in ("Before", "After") for each in SHOWN)]
    learned = Observations(view).inputs
    return Table(header, [[each.label, each.unit, *each.before.tolist(), *each.after.tolist()] for each in learned])


def levels(view: View) -> Table:
    header = [
        "Chemical",
        "Medium",
        "Unit",
        "Proposal without",
        "Proposal with",
        "Verdict without",
        "Verdict with",
        "Note",
    ]
    rows: list[list[object]] = [
        [
            level.chemical,
            level.medium,
            level.unit,
            before,
            level.proposal,
            level.text("prior_verdict"),
            level.verdict,
            "",
        ]
        for level, before in side_figure(view)[2].items()
    ]
    for row in rows[:1]:
        row[-1] = BEFORE_THE_DATA
    return Table(header, rows)
