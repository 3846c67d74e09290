"""Which rows are samples: the `where` filter, then the rows of summaries and of quality control."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from rbca_mc.base.errors import StudyError, quote
from rbca_mc.site_data.account import Account, distinct, folded, listing
from rbca_mc.site_data.chemical_names import is_chemical
from rbca_mc.site_data.column_kinds import REMARK_HEADER, ColumnKinds
from rbca_mc.site_data.cross_tabs import CrossTab
from rbca_mc.site_data.lab_results import REJECTED
from rbca_mc.site_data.where_filter import filter_rows
from rbca_mc.tables.grid import Cell, cell_text
from rbca_mc.tables.headers import key, split_header
from rbca_mc.tables.table import Row, Table, is_label, is_numeric

SUMMARY, QUALITY_CONTROL = "summary or criterion", "quality control"
_DUPLICATE = "field duplicate"

_STATISTIC = re.compile(
    r"\b(?:averages?|avg|(?:geo)?mean(?! sea)|median|std\.? ?dev|stdev|deviation|variance|ucl(?:95)?|percentile"
    r"|minimum|maximum|subtotal|mittelwert|moyenne|promedio|criteri(?:a|on)|guidelines?"
    r"|mcls?|rsls?|ssls?|pcls?|rbsls?|gctl|sctl|standard error|number of|geometric|harmonic|skewness|variation"
    r"|(?:screening|action|cleanup|target) (?:level|value|goal)s?|(?:detection|reporting) limits?)\b"
    r"|^(?:min|max)\b(?![-'’])"
)
_SHORT_STATISTIC = re.compile(
    r"n|ave|se|count|sum|totals?|sd|std|gm|gsd|cv|range|standard|limit|rl|mdl|cas(?:no|number|rn)?"
)
_WHOLE_STATISTIC = re.compile(
    r"(?:(?:annual|yearly|well|overall|sample|arithmetic|geometric|harmonic|standard|std\.?|\d+(?:%|th)?) )*"
    r"(?:average|avg|(?:geo)?mean|median|stdev|dev(?:iation)?|error|variance|ucl(?:95)?|percentile|subtotal"
    r"|min(?:imum)?|max(?:imum)?)\.?:?"
)
_COMPARISON = re.compile(r"[<>≤≥]|\b(?:above|below|over|under|within|than|exceed\w*|meets?|pass\w*|fail\w*)\b")
_COMPASS = {"s", "e", "w", "ne", "nw", "sw"}  # beside these, N and SE are walls of an excavation
_PARENT_OF_QC = re.compile(r"\bms ?[/&+] ?msd\b|\b(?:collected|taken)\b")  # a sample that gave the lab extra soil
_QC_LABEL = re.compile(
    r"\b(?:blanks?|blk\d*|spike|rinsate|surrogate|lcsd?\d*|msd|lab(?:oratory)? ?(?:dup\w*|control))\b|\dmsd?$"
    r"|\d[ -]\(?ms\)?$|^(?:qc|qa/qc|tb|fb|eb|mb|ms)$|^qc[- ]?[tfer]b(?![a-z])|^(?:trip|field|equip\w*|method)blank"
)
_DUPLICATE_LABEL = re.compile(r"\bdup(?:licate|e)?\d*\b|\ddup$|\d[ -]\(?fd\)?$")
_QC_IN_WORDS = re.compile(
    r"(?:trip|field|equipment|method|lab\w*|rinsate) ?blank|(?:matrix|blank) spike.*|lab\w* (?:control|dup).*|surrogate"
)
_QC_CODE = re.compile(r"[tfelmra]b|msd?|bsd?|bd|lr|ld|lab_?d|lcsd?|srm|crm|surr?|spk|is|sc|qualitycontrol.*")
_DUPLICATE_CODE = re.compile(r"f[dr]|(?:field)?dup(?:licate)?|qualitycontrol.*field(?:replicate|duplicate).*")
_NORMAL_CODE = re.compile(
    r"|0|na?|no|none|false|normal.*|sa|cs|samp|reg.*|original|primary|(?:field|client)?(?:sample)?|fs|trg"
)
_TYPE_CODE = re.compile("|".join(pattern.pattern for pattern in (_QC_CODE, _DUPLICATE_CODE, _NORMAL_CODE)))
_PLAIN_NAME = re.compile(r"(?!(?i:dup|blk|lcs|msd|ucl|mcl|rsl|qc|m[ia][nx]))[A-Za-z]{0,3}[-_ ]?\d[-\d_./: ]*")
_ONE_DIGIT = str.maketrans("123456789", "0" * 9)
_IN_BATCH = re.compile(r"(.*\d.*)-(BSD?|MSD?|DUP|SRM|BLK)\d")
_PERHAPS_QC = re.compile(r"(?:[TFER]B|FD)[- _]?\d+")
_TYPE_COLUMN = r"(?:samp(?:le)?|result|activity|analyte)(?:type|purpose)(?:code)?|type"
_QC_COLUMN = r"(?:qa)?qc(?:sample)?(?:type|code)?"
_NAME_COLUMN = r".*(?:samp|well|loc|boring|station|point|ptname|id|type).*|name"
_GROUP_COLUMN = r"(?:sample)?(?:matrix|medium|media)(?:code)?|site(?:name|id)?|fraction|totalordissolved|aquifer"
_GROUPS = ({"total", "dissolved", "filtered", "unfiltered"}, {"soil", "sediment", "water", "groundwater", "air"})


def select_rows(
    kinds: ColumnKinds,
    columns: Sequence[int],
    where: Mapping[str, object],
    account: Account,
    keep_duplicates: bool = False,
) -> list[Row]:
    """The sample rows. A column named in `where` is the user's choice, and marks no row as summary or QC."""
    table, rows = kinds.table, kinds.table.rows
    _check_one_table(table, columns)
    for name, wanted in where.items():
        rows = filter_rows(table, rows, table.column(name), wanted, columns[0], account)
    if where:
        account.notes.append(f"{len(rows):,} of {len(table.rows):,} rows match the filter.")
    chosen = {*columns, *map(table.column, where)}
    header = table.grid.rows[table.header_row - 1] if table.header_row else None
    reasons = {row.number: "repeated header" for row in rows if row.cells == header}
    if isinstance(table, CrossTab):
        chosen.update(table.results)
        account.warnings += table.warnings
        reasons |= {row.number: SUMMARY for row in rows if row.number in table.criteria and len(rows) > 1}
    unmarked = [row for row in rows if row.number not in reasons] if reasons else rows
    for column in sorted(set(kinds.columns) - chosen):
        labels = _other_than_samples(kinds, unmarked, column)
        found = {row.number: labels[cell] for row in rows if (cell := row.cells[column]) in labels} if labels else {}
        if SUMMARY in found.values():
            found = _without_named_samples(kinds, unmarked, column, found)
            used = {row.cells[column] for row in rows if row.number in found}
            labels = {label: reason for label, reason in labels.items() if label in used}
        account.duplicates.update(number for number, reason in found.items() if reason == _DUPLICATE)
        if shown := [label for label, reason in labels.items() if reason != _DUPLICATE or not keep_duplicates]:
            account.notes.append(f"Not samples, by column {quote(table.headers[column])}: {listing(shown)}.")
        reasons |= {number: reason for number, reason in found.items() if reason != _DUPLICATE}
    if not keep_duplicates:
        reasons = dict.fromkeys(account.duplicates, QUALITY_CONTROL) | reasons
    for number in sorted(reasons):
        account.leave_out(reasons[number], number)
    summaries = {number for number, reason in reasons.items() if reason == SUMMARY}
    kept = [row for row in rows if row.number not in reasons]
    if isinstance(table, CrossTab) and (odd := [row for row in kept if row.number in table.doubtful]):
        names = [" ".join(filter(is_label, row.cells[: table.first])) for row in odd]
        account.warnings.append(
            f"{table.name}: {listing(names)} is named unlike the samples, but was taken as one. If it holds screening "
            'levels or a statistic, add "criterion" to its name.'
        )
    if among := [
        row.number
        for row in (kept[1:] if summaries else [])
        if row.number - 1 in summaries and (row.number + 1 in summaries or row is kept[-1])
    ]:
        account.warnings.append(
            f"{table.name}: {table.name_rows(among)} lie among summary rows, but were taken as samples. "
            "If they are not, delete them."
        )
    return kept


def is_named_as_no_sample(name: str) -> bool:
    """Whether a row's own name says that it is a statistic or quality control."""
    text = folded(name).replace("_", " ")
    return bool(_STATISTIC.search(text) or _SHORT_STATISTIC.fullmatch(key(text)) or _QC_LABEL.search(text))


def _check_one_table(table: Table, columns: Sequence[int]) -> None:
    """Refuse a second header that gives a column another unit or meaning. A filter could hide it."""
    header = table.grid.rows[table.header_row - 1] if table.header_row else []
    first = next((i for i, cell in enumerate(header) if cell is not None), None)
    if first is None:
        return
    for row in (row for row in table.rows if row.cells[first] == header[first]):
        for i in (i for i in columns if i < len(header) and row.cells[i] != header[i]):
            text = cell_text(row.cells[i])
            moved = header[i] is not None and header[i] in row.cells
            if is_label(text) and (moved or split_header(text).unit or is_chemical(text)):
                raise StudyError(
                    f"{table.place(row, i)}: a second table starts here, with {quote(text)} in place of "
                    f"{quote(cell_text(header[i]))}. Put each table on a sheet or in a file of its own."
                )


def _without_named_samples(kinds: ColumnKinds, rows: list[Row], column: int, found: dict[int, str]) -> dict[int, str]:
    """A row named like SB-2 is a sample, whatever "RSL" or "Maximum PID" stands beside it.

    A well's own average bears its name too. It has its label in place of a date or depth, or is one of several rows.
    """
    table = kinds.table
    if column == 0 or re.search("date|depth|year|quarter|round|event", table.keys[column]):
        return found
    kept = dict(found)
    for other in {0, *table.keyed(_NAME_COLUMN)} - {column, *kinds.chemicals}:
        counts = Counter(row.cells[other] for row in rows)
        for row in (row for row in rows if kept.get(row.number) == SUMMARY):
            name, label = cell_text(row.cells[other]), folded(cell_text(row.cells[column]))
            own_statistic = counts[row.cells[other]] > 1 and _WHOLE_STATISTIC.fullmatch(label)
            if (
                name[:1].isalpha()
                and _PLAIN_NAME.match(name)
                and not (own_statistic or _STATISTIC.search(folded(name)))
            ):
                del kept[row.number]
    return kept


def _other_than_samples(kinds: ColumnKinds, rows: list[Row], column: int) -> dict[Cell, str]:
    """The labels in a column that mark a row as something other than a sample, each with the reason."""
    name, known = kinds.table.keys[column], kinds.format
    remarks = column > 0 and re.fullmatch(REMARK_HEADER, name)
    names_samples = column == 0 or (not remarks and re.fullmatch(_NAME_COLUMN, name))
    is_type, is_qc = bool(re.fullmatch(_TYPE_COLUMN, name)), re.fullmatch(_QC_COLUMN, name)
    listed = [
        (pattern, reason)
        for patterns, reason in ((known.not_samples, QUALITY_CONTROL), (known.rejected, REJECTED))
        for header, pattern in patterns.items()
        if key(header) == name
    ]
    codes = set(map(key, kinds.entries[column][:12]))
    if not kinds.kinds[column] and codes & {"n", "reg", "normal"} and all(map(_TYPE_CODE.fullmatch, codes)):
        is_type = True
    counts = Counter(row.cells[column] for row in rows)
    texts = [cell for cell in counts if isinstance(cell, str) and len(cell) <= 60]
    # A lab numbers its own samples by batch, as in B123-BLK1 and B123-BS1.
    batches = {match[1] for text in texts if "BLK" in text and (match := _IN_BATCH.match(text)) and match[2] == "BLK"}
    compass = not _COMPASS.isdisjoint(map(str.lower, texts))
    labels: dict[Cell, str] = {}
    ordinary: set[str] = set()  # names that differ only in their digits are judged once
    for cell in texts:
        if (_PLAIN_NAME.fullmatch(cell) and not is_qc) or is_numeric(cell):
            continue
        if (alike := cell.translate(_ONE_DIGIT)) in ordinary:
            continue
        text, count = folded(cell).replace("_", " "), counts[cell]
        if (compass and text in ("n", "se")) or (_PARENT_OF_QC.search(text) and (is_qc or re.search(r"\d", text))):
            continue
        short = names_samples and not is_type and count == 1 and _SHORT_STATISTIC.fullmatch(key(text))
        statistic = _STATISTIC.fullmatch(text.removeprefix("geometric ")) if remarks else _STATISTIC.search(text)
        if not names_samples and _COMPARISON.search(text) and not re.match(r"%|#|n\b|no\.|num|count|percent", text):
            statistic = None  # "Above cleanup level" is said of a sample
        if reasons := [reason for pattern, reason in listed if re.fullmatch(pattern, cell, re.IGNORECASE)]:
            labels[cell] = reasons[0]
        elif short or (statistic and (count <= len(rows) / 2 or count == 1) and not _describes(kinds, column)):
            labels[cell] = SUMMARY
        elif (
            (names_samples and _QC_LABEL.search(text))
            or (not remarks and _QC_IN_WORDS.fullmatch(text))
            or (batches and (match := _IN_BATCH.match(cell)) and match[1] in batches)
            or (name.startswith("reportable") and text in ("n", "no"))
        ):
            labels[cell] = QUALITY_CONTROL
        elif (names_samples and _DUPLICATE_LABEL.search(text)) or (
            (is_type or is_qc or (not remarks and " " in text)) and _DUPLICATE_CODE.fullmatch(key(text))
        ):
            labels[cell] = _DUPLICATE
        elif (is_type and _QC_CODE.fullmatch(key(text))) or (is_qc and not _NORMAL_CODE.fullmatch(key(text))):
            labels[cell] = QUALITY_CONTROL
        elif len(texts) > 1000 and not batches:
            ordinary.add(alike)
    return labels


def _describes(kinds: ColumnKinds, column: int) -> bool:
    """Whether a column tells of a result's limit or what it exceeds, where "reporting limit" labels no summary."""
    return bool(kinds.kinds[column] or re.search("limit|(?:m?dl|rl)type|condition|exceed", kinds.table.keys[column]))


def check_one_population(kinds: ColumnKinds, rows: list[Row], where: Mapping[str, object], account: Account) -> None:
    """Refuse to pool analytes unless `where` lists them, and warn of other mixtures."""
    table = kinds.table
    chosen = set(map(table.column, where))
    if not any(len(distinct(rows, column)) > 1 for column in chosen.intersection(kinds.chemicals)):
        for column in kinds.chemicals:
            if len(names := distinct(rows, column)) > 1:
                header = quote(table.headers[column])
                raise StudyError(
                    f"{table.name}: column {header} holds {listing(names)}, whose results must not be pooled. "
                    f"Choose one: where = {{ {header} = {quote(names[0])} }}."
                )
    by_contents = [i for i, texts in enumerate(kinds.entries) if any(set(map(key, texts[:9])) <= g for g in _GROUPS)]
    for column in sorted({*table.keyed(_GROUP_COLUMN), *kinds.listed("group"), *by_contents} - chosen):
        if 1 < len(names := distinct(rows, column)) < len(rows):
            account.warnings.append(
                f"{table.name}: rows with different {quote(table.headers[column])} are pooled ({listing(names, 4)}). "
                "If that is not meant, choose with `where`."
            )
    for column in set(table.keyed(_NAME_COLUMN)) - chosen:
        cells = dict.fromkeys(row.cells[column] for row in rows)
        if names := [cell for cell in cells if isinstance(cell, str) and _PERHAPS_QC.fullmatch(cell)]:
            account.warnings.append(
                f"{table.name}: {listing(names, 4)} were taken as samples. If they are blanks or duplicates, "
                'add "blank" or "dup" to their names.'
            )
