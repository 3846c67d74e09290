"""A result as `rbca-mc run` prints it. All text is given to rich as Text, so none is read as markup."""

from collections.abc import Sequence
from itertools import zip_longest

from rich.cells import cell_len
from rich.console import Console, JustifyMethod
from rich.padding import Padding
from rich.table import Table
from rich.text import Text
from xarray import Dataset

from rbca_mc.base.text import figures, percent, printable
from rbca_mc.report import comparisons, site_words, trust, words
from rbca_mc.report.drivers import Drivers
from rbca_mc.report.observations import BEFORE_THE_DATA, Observations
from rbca_mc.report.rankings import Ranking
from rbca_mc.report.terminal.ranking_text import ranking_text
from rbca_mc.report.unchecked_words import unchecked
from rbca_mc.report.view import Level, View

_STYLES = {"passes": "green", "exceeds": "bold red", "incomplete": "bold yellow"}
_SCENARIOS_ACROSS = 2


def show_result(result: Dataset, console: Console, details: bool = False) -> None:
    """The answer in about one screen; with `details`, then each level and each finding in full."""
    view = View(result).shown
    limits = trust.limits(view)
    _say(console, view.title, "bold", indent=0)
    _say(console, f"Proposed cleanup levels. {words.protected(view)}", indent=0)
    console.print()
    _proposals(console, view, limits)
    console.print()
    _say(console, site_words.headline(view), _STYLES.get(site_words.worst_verdict(view), ""), indent=0)
    _say(console, (observed := Observations(view)).basis, indent=0)
    scope = site_words.coverage(view), unchecked(view, advise=True)
    for text in (*site_words.notes(view), *scope, site_words.joint(view), site_words.totals(view)):
        _say(console, text, indent=0)
    _scenarios(console, view)
    if limits:
        _heading(console, "What most limits trust")
    for number, limit in enumerate(limits, 1):
        _say(console, f"{limit.text} {limit.cure}".strip(), "yellow", indent=4, lead=f"{number}. ")
    console.print()
    _say(console, "The draws of the slow solver come from an emulator." * view.emulated, indent=0)
    _say(console, trust.refinements(view), indent=0)
    advice = Drivers(view).advice
    _say(console, advice + " That is judged before the observations." * bool(advice and observed), "cyan", indent=0)
    if details:
        _details(console, view)
    else:
        _say(console, "The report has the rest, and so does --details.", "dim", indent=0)


def _details(console: Console, view: View) -> None:
    _heading(console, words.run(view))
    for text in (words.meaning(view), words.scope(view), words.emulator(view), words.kept(view)):
        _say(console, text)
    _say(console, BEFORE_THE_DATA * bool(Observations(view)))
    for level in view.leading:
        _level(console, level)
    if view.totals:
        _heading(console, "Risk summed within each draw")
    for name in view.totals:
        _say(console, site_words.total(view, name))
    notes = [check for check in view.checks if check.status == "note"]
    for heading, checks in (
        ("Failed checks on the answer", view.failed("answer")),
        ("Failed checks on the run", view.failed("run")),
        ("Notes", notes),
    ):
        if checks:
            _heading(console, heading)
        for check in checks:
            _say(console, f"{check.name}: {check.finding}", "yellow")


def _say(console: Console, text: str, style: str = "", indent: int = 2, lead: str = "") -> None:
    """`lead` stands in the indent of the first line."""
    if text:
        for place, line in enumerate(Text(printable(text), style).wrap(console, max(console.width - indent, 10))):
            line.rstrip()
            console.print(Text(("" if place else lead).rjust(indent)) + line)


def _heading(console: Console, text: str) -> None:
    console.print()
    _say(console, text, "bold", indent=0)


def _table(console: Console, header: Sequence[str], rows: Sequence[Sequence[str]], align: str) -> None:
    """`align` has l or r for each column. Columns with nothing in them are left out."""
    shown = [place for place in range(len(header)) if any(row[place] for row in rows)]
    cells = {place: max(len(row[place]) for row in rows) for place in shown}
    tight = sum(max(cells[place], len(header[place])) + 2 for place in shown) > console.width
    table = Table(box=None, pad_edge=False, padding=(0, 1 if tight else 2, 0, 0), header_style="dim")
    names = {p: "\n".join(header[p].rsplit(" ", tight and len(header[p]) > cells[p])) for p in shown}
    columns = [[*names[place].splitlines(), *(printable(row[place]) for row in rows)] for place in shown]
    widths = _widths(columns, console.width - 1 - len(shown)) if tight else []
    for place, width in zip_longest(shown, widths):
        justify: JustifyMethod = "right" if align[place] == "r" else "left"
        table.add_column(Text(names[place]), justify=justify, overflow="fold", width=width)
    for row in rows:
        table.add_row(*(Text(printable(row[place]), _STYLES.get(row[place], "")) for place in shown))
    console.print(Padding(table, (0, 0, 0, 2), expand=False))


def _widths(columns: list[list[str]], room: int) -> list[int]:
    """Widths at which cells break only between words; none if there is no room for that."""
    widths = [max(map(cell_len, texts)) for texts in columns]
    least = [max((cell_len(word) for text in texts for word in text.split()), default=0) for texts in columns]
    if sum(least) > room:
        return []
    while sum(widths) > room:
        widths[max(range(len(widths)), key=lambda place: widths[place] - least[place])] -= 1
    return widths


def _proposals(console: Console, view: View, limits: list[trust.Limit]) -> None:
    beside, several = site_words.side_figures(view), len({each["pathway"] for each in view.models.values()}) > 1
    levels = [level for level in view.proposed if site_words.worth_a_row(level)] or view.proposed
    media = len({level.medium for level in levels}) > 1
    rows = [
        [
            level.chemical,
            level.medium * media,
            words.proposal(level),
            *(figures(values[level], 2) if level in values else "" for _, _, values in beside),
            governor.pathway if several and not beside and (governor := comparisons.governor(level)) else "",
            "~" * level.measured_varies + words.plain(level.measured, 4) if level.is_measured else "",
            level.verdict,
            trust.marks(level, limits),
        ]
        for level in levels
    ]
    sstl = "SSTL" if media else f"SSTL in {levels[0].medium}"
    header = ["Chemical", "Medium", sstl, *(each[0] for each in beside), "Set by", "Measured", "Verdict", "Limits"]
    _table(console, header, rows, "lll" + "r" * len(beside) + "lrll")
    keys = [f"{heading}: {meaning}." for heading, meaning, _ in beside]
    keys += [
        f"{flag}: {meaning}." for flag, meaning in words.FLAGS.items() if any(each.flag == flag for each in levels)
    ]
    keys += ["~: the point value of an uncertain measurement."] * any(row[-3].startswith("~") for row in rows)
    keys += ["Limits: the SSTL may be too high, for the reasons so numbered below."] * any(row[-1] for row in rows)
    _say(console, " ".join(keys), "dim")


def _scenarios(console: Console, view: View) -> None:
    scenarios = comparisons.scenarios(view)
    if not scenarios:
        return
    _heading(console, "Scenarios, on the same draws")
    levels = [level for level in view.proposed if site_words.worth_a_row(level)]
    media = len({level.medium for level in levels}) > 1
    for start in range(0, len(scenarios), _SCENARIOS_ACROSS):
        some = scenarios[start : start + _SCENARIOS_ACROSS]
        rows = [[level.chemical, level.medium * media, *(_outcome(level, each) for each in some)] for level in levels]
        _table(console, ["Chemical", "Medium", *(each.name for each in some)], rows, "l" * (2 + len(some)))
    if any(each.is_doubted for each in scenarios):
        _say(console, "(?) A failed check says that this level may be too high.", "dim")
    for scenario in (scenario for scenario in scenarios if scenario.notes):
        _say(console, f"{scenario.name}: {' '.join(scenario.notes)}", "yellow")


def _outcome(level: Level, scenario: comparisons.Scenario) -> str:
    proposal, verdict, doubted = scenario.outcomes[level]
    return f"{figures(proposal, 2)} {level.unit} {verdict}".strip() + " (?)" * doubted


def _level(console: Console, level: Level) -> None:
    _heading(console, f"{words.heading(level)}: {words.proposal(level)}")
    _say(console, words.claim(level))
    if level.applies:
        _say(console, " ".join(filter(None, [words.point(level), words.flags(level), words.measured(level)])))
        _forward(console, level)
    if len(level.pathways) > 1:
        _pathways(console, level)
    elif level.pathways and level.applies:
        _say(console, f"The only pathway is {level.pathways[0].pathway}.")
    if level.spreads:
        _percentiles(console, level)
        for part in ranking_text(level):
            if isinstance(part, str):
                _say(console, part)
            else:
                _table(console, *part)
    elif level.varies:
        _say(console, words.narrow(level))
    _say(console, Ranking(level).measure_next, "cyan")


def _pathways(console: Console, level: Level) -> None:
    rows = []
    for each in level.pathways:
        share, chance = each.number("governing_share"), each.number("exceedance_probability")
        governs = "comparison" if each.role == "comparison" else percent(share) if each.applies else ""
        rows.append(
            [
                comparisons.column_heading(each),
                words.proposal(each, alone=True),
                governs,
                percent(chance) if chance >= 0 else "",
            ]
        )
    _table(console, ["Pathway", "Level alone", "Governs in", "Exceeded in"], rows, "llrr")


def _percentiles(console: Console, level: Level) -> None:
    """Across the page, in as many blocks as its width needs."""
    names = [level.unit, "level", "95% low", "95% high"]
    columns = [[f"P{key:g}", *map(figures, interval)] for key, interval in level.percentiles.items()]
    margin, widths = max(map(len, names)), [max(map(len, column)) for column in columns]
    room = console.width - 2 - margin
    gap = 2 if sum(widths) + 2 * len(widths) <= room else 1
    each = len(columns) if sum(widths) + gap * len(widths) <= room else min(max(room // (max(widths) + 1), 1), 5)
    for start in range(0, len(columns), each):
        for row, name in enumerate(names):
            cells = [column[row].rjust(width + gap) for column, width in zip(columns, widths, strict=True)]
            line = f"  {name:<{margin}}{''.join(cells[start : start + each])}"
            console.print(Text(line, "" if row == 1 else "dim"))


def _upper_range(name: str, values: dict[float, float], unit: str = "") -> str:
    return f"median {words.risk(name, values[50])}, P95 {words.risk(name, values[95])} {unit}".rstrip()


def _forward(console: Console, level: Level) -> None:
    for name, (label, _) in words.FORWARD.items():
        if level.array(f"{name}_percentile") is not None:
            unit, found = words.forward(level, name)
            _say(console, f"{label}: {_upper_range(name, found, unit)}.")
