"""Which rows of a cross-tab hold screening levels or statistics, and not samples."""

import re

from rbca_mc.base.errors import quote
from rbca_mc.base.text import first_few
from rbca_mc.site_data.cross_tabs import CrossTab, role
from rbca_mc.site_data.dates import is_date
from rbca_mc.tables.grid import cell_text
from rbca_mc.tables.table import Row, is_label

_CRITERION = re.compile(
    r"\b(?:guidelines?|guidance|standards?|criteri\w+|screening|tier|objectives?|limits?|thresholds?|goals?|cleanup"
    r"|(?<!water )levels?(?! \d)|regulatory|benchmarks?|protection|ingestion|inhalation|leaching|leachability|value"
    r"|direct (?:contact|exposure)|method [a-c1-3]|part \d+|er[ml]|[tp]e[cl]|(?:sco|esl|prg|msc|[rp]cl|rsl|mcl)s?"
    r"|mtca|ccme|nepm|no\.? of|frequency|exceedances?|detects|detections"
    r"|(?:u?s?epa|[a-z]{1,4}de[cpq]|tceq)(?![_ ]?[a-z]{0,3}-?\d{1,3}\b))(?![a-z]|-\d)",  # EPA-1 is a well
    re.IGNORECASE,
)
_LAND_USE = re.compile(r"\b(?:residential|industrial|commercial|(?:un)?restricted)\b(?! ?\d| well)", re.IGNORECASE)
_KIND_OF_LEVEL = re.compile(  # what else heads a level for a land use, besides abbreviations, units and numbers
    r"non|land|uses?|soils?|(?:sub)?surface|shallow|deep|(?:ground)?water|drinking|tap|indoor|air|vapou?r|gas|workers?"
    r"|scenario|setting|risk|and|or|to|for"
)
_SAMPLE_NAME = re.compile(r"([A-Za-z]{0,12})[-_ #]?(?:[A-Za-z]{1,3}[-_]?)?\d.*")
_LABELED = re.compile(r"[A-Z]{1,3}-\d{1,3} ")
_EDGE_ROWS = 1000


def find_criteria(table: CrossTab) -> set[int]:
    """The rows that are headed like a screening level, or that lack the date and depth which the samples have.

    Where only its place or its kind of name sets a row apart, the user is warned.
    """
    rows = table.rows if len(table.rows) < 2 * _EDGE_ROWS else table.rows[:_EDGE_ROWS] + table.rows[-_EDGE_ROWS:]
    rows = [row for row in rows if any(row.cells[i] is not None for i in table.results)]
    labels = {row.number: [c for c in row.cells[: table.first] if is_label(c) and not role(c)] for row in rows}
    families = {number: _family(texts) for number, texts in labels.items()}
    dated = {row.number for row in rows if _has_date_or_depth(table, row)}
    known = {families[number] for number in dated} - {None}
    undecided = [
        number for number in labels if labels[number] and number not in dated and families[number] not in known
    ]
    criteria = {number for number in undecided if _headed_as_criterion(labels[number])}
    if len(criteria) == len(rows):
        return set()
    for number in (number for number in sorted(criteria) if _may_be_place(" ".join(labels[number]))):
        table.doubtful.add(number)
        table.warnings.append(
            f"{table.name}: {quote(' '.join(labels[number]))} names a land use, and was taken as a screening level. "
            'If it is a sample, start its name with a label like "SS-1".'
        )
    named = [number for number in labels if families[number] is not None and number not in criteria]
    for number in (number for number in undecided if number not in criteria):
        name = quote(" ".join(labels[number]))
        if len(dated) > max(len(rows) / 2, 1) and number < min(dated):
            criteria.add(number)
            table.warnings.append(
                f"{table.name}: {name} has no date or depth, unlike the samples, and was taken as a screening "
                "level. If it is a sample, give it one."
            )
        elif (
            families[number] is None
            and len(named) > 0.7 * (len(rows) - len(criteria))
            and not named[0] < number < named[-1]
        ):
            table.doubtful.add(number)
    if criteria:
        found = dict.fromkeys(quote(" ".join(labels[number])) for number in sorted(criteria))
        table.notes.append(f"Screening levels or statistics, not samples: {first_few(list(found))}.")
    return criteria


def _family(labels: list[str]) -> str | None:
    """The letters that start a name like "SB-12", or None if no label is like that."""
    matches = (_SAMPLE_NAME.fullmatch(label) for label in labels if not _CRITERION.search(label))
    return next((match[1].upper() for match in matches if match), None)


def _headed_as_criterion(labels: list[str]) -> bool:
    """Whether a row's name has a telling word. After a sample's name, such a word only describes the sample."""
    if _CRITERION.search(labels[0]) or (_LAND_USE.search(labels[0]) and not _LABELED.match(labels[0])):
        return True
    return _family(labels) is None and bool(_CRITERION.search(" ".join(labels)))


def _may_be_place(name: str) -> bool:
    """Whether only a land use marks the name, and the rest may say where a sample is from: "Residential yard"."""
    rest = re.findall(r"\b(?<![/µμ])(?![A-Z]{1,3}s?\b)[A-Za-z]+\b(?!/)", _LAND_USE.sub("", name))
    return not _CRITERION.search(name) and not all(_KIND_OF_LEVEL.fullmatch(word.lower()) for word in rest)


def _has_date_or_depth(table: CrossTab, row: Row) -> bool:
    return any(
        cell is not None and (is_date(cell_text(cell)) or ("depth" in name.lower() and cell_text(cell)[0].isdigit()))
        for name, cell in zip(table.names, row.cells[: table.first], strict=False)
    )
