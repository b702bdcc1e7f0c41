"""Whether a table holds records, a row for each sample and class or each individual; and its columns' roles."""

from dataclasses import dataclass, field

import numpy as np

from ..._data._errors import DataError
from .. import _names
from .._account import Answer, layout, unclear
from . import _headings, _natures
from ._columns import Column, Table, combinations, named
from ._merged import fill_down

_MOST_COUNTED = 3  # columns that look like counts; a table with more is wide
_MANY_ROWS = 30


@dataclass
class Roles:
    """The columns of a long table. Several can make one name, as genus and species do."""

    sample: list[Column] = field(default_factory=list)
    kind: list[Column] = field(default_factory=list)
    count: Column | None = None

    def answer(self) -> Answer:
        roles = {"sample": self.sample, "class": self.kind, "count": [self.count] if self.count else []}
        flag = ",".join(f"{role}={'+'.join(c.argument for c in columns) or 'none'}" for role, columns in roles.items())
        counted = f"counted in {self.count}" if self.count else "one individual a row"
        return Answer(f"classes in {named(self.kind)}, {counted}", ["--columns", flag])


def long_roles(table: Table) -> Roles | None:
    """The roles of the columns, if this is a long table."""
    settings, columns = table.settings, table.columns
    if settings.layout not in (None, "long"):
        return None
    given = {role: find_all(table, name, columns) for role, name in (settings.columns or {}).items()}
    told = bool(settings.layout or given)
    taken = {column for chosen in given.values() for column in chosen}
    free = [column for column in columns if column not in taken]
    naming = free if told else [column for column in table.labels if column not in taken]
    samples = given["sample"] if "sample" in given else _sample_columns(table, naming)
    kinds = given.get("class") or class_columns([column for column in naming if column not in samples])
    if not samples and not given and kinds:
        samples = _third_of_triples(table, kinds)
    rest = [column for column in table.numbers if column not in taken and column not in (*samples, *kinds)]
    if not told and not _are_records(table, samples, kinds, rest):
        return None
    if not given and not samples and not kinds and settings.layout and len(columns) in (2, 3):
        # With no headings to go by, the order is sample, class, count. Two columns lack the first or the last.
        count = columns.pop() if len(columns) == 3 or table.numbers else None
        return Roles(columns[:-1], columns[-1:], count)
    if not kinds:
        others = [column for column in table.labels if column not in taken and column not in samples]
        varied = [column for column in others if len(column.distinct) > 1] or others
        if len(varied) == 1 and (told or varied[0].words):
            kinds = varied
        elif not (given and (given.get("count") or rest)):
            raise _which_columns(table, samples, rest)
    roles = Roles(samples, kinds)
    if "class" not in given:
        _check_rival_classes(table, roles, rest)
    if len(given.get("count", ())) > 1:
        raise DataError(f"{table.source}: only one column can hold the counts.")
    roles.count = next(iter(given["count"]), None) if "count" in given else _count_column(table, roles, rest, told)
    return roles


def find_all(table: Table, name: str | int, columns: list[Column]) -> list[Column]:
    whole = isinstance(name, int) or any(column.heading == name for column in columns)
    if name == "none" and not whole:
        return []
    return [table.find(part, columns) for part in ([name] if whole else str(name).split("+"))]


def _sample_columns(table: Table, columns: list[Column]) -> list[Column]:
    """Those that name samples, such as site and plot. Any that the others imply is left to the metadata."""
    found = [column for column in columns if _headings.names_samples(column.name)]
    found = found or [column for column in columns if _headings.hints_at_samples(column.name) and column.repeats]
    found = [column for column in found if column.present] or found
    if len(table.numbers) <= _MOST_COUNTED:
        for column in found:
            fill_down(table, column)
    recurring = [column for column in found if column.repeats]
    chosen = [column for column in recurring or found if "sample" in column.name.lower()][:1] or recurring or found
    for column in sorted(chosen, key=lambda column: (len(column.distinct), -column.position)):
        others = [other for other in chosen if other is not column]
        chosen = others if others and combinations(others) == combinations(chosen) else chosen
    return chosen


def class_columns(columns: list[Column]) -> list[Column]:
    """The finest of the columns that name classes. An epithet alone names no species."""
    if not (found := _class_candidates(columns)):
        return []
    # A column that sorts the rows vaguely, as `type` does, gives way to one that names species.
    finest = max(
        found,
        key=lambda c: (
            not _headings.is_vague(c.name),
            not _headings.names_rank(c.name),
            c.present > 0,
            len(c.distinct),
        ),
    )
    genus = [column for column in columns if column.name.lower() == "genus"]
    epithets = finest.name.lower() == "species" and not _names.are_taxa(list(finest.words)[:200])
    return [*genus, finest] if epithets else [finest]


def _class_candidates(columns: list[Column]) -> list[Column]:
    def names_classes(column: Column) -> bool:
        return _headings.names_kinds(column.name) or _headings.hints_at_kinds(column.name)

    found = list(filter(names_classes, columns))
    if all(_headings.is_vague(column.name) for column in found):
        found += [
            c
            for c in columns
            if c not in found and not _headings.names_rank(c.name) and _names.are_taxa(list(c.words)[:200])
        ]
    return found


def _check_rival_classes(table: Table, roles: Roles, rest: list[Column]) -> None:
    """Two columns of species that do not go together, such as plants and their visitors, need a choice."""
    for rival in _class_candidates([column for column in table.labels if column not in (*roles.sample, *roles.kind)]):
        telling = roles.kind and not _headings.is_vague(rival.name) and not _headings.names_rank(rival.name)
        if telling and combinations([*roles.kind, rival]) > 1.5 * max(combinations(roles.kind), len(rival.distinct)):
            count = next(iter(_amounts(table, rest)), None)
            raise unclear(
                f"{table.source}: the classes could be those of {named(roles.kind)}, or of {rival}.",
                *(Roles(roles.sample, kind, count).answer() for kind in (roles.kind, [rival])),
            )


def _are_records(table: Table, samples: list[Column], kinds: list[Column], rest: list[Column]) -> bool:
    """Raises a question where the rows could as well be classes or samples."""
    amounts = _amounts(table, rest)
    counted = [column for column in rest[:20] if _natures.looks_counted(table, column)]
    wide = len(counted) > _MOST_COUNTED and not amounts
    recur = bool(kinds) and _repeat_together(kinds)
    if samples and kinds:
        if wide and (_headings.is_vague(kinds[-1].name) or not recur or len(counted) > 12):
            return False
        return not rest or bool(amounts) or _repeat_together(samples)
    if samples:
        # Plots within sites have a row each, and a column for each class.
        return (
            _repeat_together(samples)
            and (len(counted) < 2 or (len(amounts) == 1 and len(rest) < 7))
            and not _is_numbered(table, samples, rest)
        )
    if wide or not table.labels:
        return False
    if not rest:
        return recur or (not kinds and not table.numbers and _ask_if_records(table, kinds, rest, counted))
    if recur and not _headings.names_rank(kinds[-1].name) and not _headings.is_vague(kinds[-1].name):
        return _recurring_classes(table, kinds, rest, counted)
    return not (kinds and not recur) and _ask_if_records(table, kinds, rest, counted)


def _is_numbered(table: Table, samples: list[Column], rest: list[Column]) -> bool:
    """Whether the rows are plots numbered within sites, with several columns of classes beside."""
    return len(rest) > 2 and not _amounts(table, rest)


def _recurring_classes(table: Table, kinds: list[Column], rest: list[Column], counted: list[Column]) -> bool:
    """A species that recurs means records, unless it only annotates classes that have ids of their own."""
    others = [column for column in table.labels if column not in kinds]
    has_ids = any(column.words and not column.repeats for column in others)
    annotated = any(_headings.names_rank(column.name) for column in others)
    recorded = varies_within(kinds, others)
    amounts = _amounts(table, rest)
    recorded = recorded or (len(amounts) == 1 < len(rest) and not has_ids)
    if recorded and (amounts or not has_ids or not counted):
        return True
    if (has_ids and counted and (annotated or not amounts)) or (
        len(counted) == len(rest) > 1 and not amounts and 5 * combinations(kinds) > 4 * len(table.lines)
    ):
        return False
    raise unclear(
        f"{table.source} lists a class more than once, so it could be a long table.",
        *(
            [layout("each class's rows add up", "long")]
            if len(rest) == 1 and counted and not others
            else _guesses(table, [], kinds, rest)
        ),
        layout("each row is a class of its own", "counts" if len(rest) == 1 else "table"),
    )


def _ask_if_records(table: Table, kinds: list[Column], rest: list[Column], counted: list[Column]) -> bool:
    """With no telling headings, names that recur down the rows are still a sign of records. Raises if they do."""
    height = len(table.lines)
    varied = [
        c for c in table.labels if len(c.distinct) > 1 and not _headings.names_rank(c.name) and (c.words or c.repeats)
    ]
    recurring = [
        c for c in varied if c.words and len(c.distinct) <= 0.8 * height and not any(";" in word for word in c.words)
    ]
    has_ids = any(column.words and not column.repeats for column in table.labels)
    if has_ids and (counted or height < 10 or len(rest) > _MOST_COUNTED or _amounts(table, rest)):
        return False
    grouping = [column for column in rest if _is_grouping(table, column)] if len(rest) > 1 else []
    beside = (
        len(varied) > 1
        or grouping
        or (rest and not counted and height >= 10)
        or (len(rest) > 1 and _amounts(table, rest))
    )
    frequencies = len(rest) > 1 and _headings.names_times(rest[0].name) and not rest[0].repeats
    if (
        recurring
        and not frequencies
        and beside
        and (len(recurring) > 1 or len(counted) - len(set(grouping) & set(counted)) < 2 or _amounts(table, rest))
    ):
        raise _which_columns(table, [], rest)
    return False


def _is_grouping(table: Table, column: Column) -> bool:
    """Whether its numbers come in rising runs, as those of sorted plots do."""
    steps = np.diff(values := _natures.values_of(table, column))
    return bool(values.min() > 0 and (steps >= 0).all() and 0 < np.count_nonzero(steps) <= len(steps) / 2)


def _which_columns(table: Table, samples: list[Column], rest: list[Column]) -> DataError:
    doubt = f"{table.source} looks like a long table, but does not show which column is which."
    guesses = _guesses(table, samples, [], rest)
    plain = [layout("each row is a class of its own", "counts" if len(table.numbers) == 1 else "table")] * bool(
        table.numbers
    )
    if len(table.columns) == 3 and table.columns[0].heading is None and table.numbers == table.columns[2:]:
        guesses = [layout("sample, class and count, in that order", "long")]
    if not guesses:
        return DataError(f"{doubt} Name them, as in --columns sample=site,class=species,count=n (columns= in Python).")
    return unclear(doubt, *guesses, *plain)


def _guesses(table: Table, samples: list[Column], kinds: list[Column], rest: list[Column]) -> list[Answer]:
    """The likeliest roles, from the values: a sample's rows come together, and a class's are scattered."""

    def runs(column: Column) -> float:
        return (np.count_nonzero(np.diff(column.cells.codes)) + 1) / len(column.distinct)

    grouping = [column for column in rest if len(rest) > 1 and _is_grouping(table, column)]
    free = [c for c in (*table.labels, *grouping) if c not in (*samples, *kinds) and c.repeats and len(c.distinct) > 1]
    free = [c for c in free if not _headings.names_covariate(c.name) and (c.words or c.plain)]
    if not samples and len(free) > (not kinds):
        first = min(free, key=lambda column: (runs(column), len(column.distinct), column.position))
        samples = [first] if runs(first) < 1.5 or len(free) == 2 else []
    choices = (
        [kinds]
        if kinds
        else [[c] for c in sorted(set(free) - set(samples), key=lambda c: (-len(c.distinct), c.position))[:2]]
    )
    counts = _likely_counts(table, [column for column in rest if column not in samples])
    found = [
        Roles(samples, kind, count)
        for kind in choices
        for count in counts[: 1 if kind is not choices[0] else 3]
        if count not in kind
    ]
    return [roles.answer() for roles in found]


def _amounts(table: Table, rest: list[Column]) -> list[Column]:
    """The columns whose headings say that they are counts. `No.` may only number the rows."""
    found = [column for column in rest if _headings.names_amounts(column.name)]
    found = found or [column for column in rest if _headings.hints_at_amounts(column.name)]
    found = [c for c in found if len(table.lines) < 5 or _natures.nature(table, c) != _natures.SERIAL]
    return [column for column in found if not _natures.has_fractions(table, column)] or found


def _likely_counts(table: Table, rest: list[Column]) -> list[Column | None]:
    """What the counts could be, the likeliest first. None is one individual a row."""
    if amounts := _amounts(table, rest):
        return [*amounts]
    possible = [column for column in rest if not _natures.nature(table, column)]
    likely = [c for c in possible if _natures.may_count_records(table, c) and not _headings.names_size(c.name)]
    likely = sorted(likely, key=lambda column: len(column.distinct) < 4)[:2]
    # Among many columns of numbers, some look like counts by chance.
    if len(rest) > 2 * _MOST_COUNTED and not any(len(column.distinct) > 50 for column in likely):
        return [None, *likely]
    return [*likely, None, *[column for column in possible if column not in likely][:1]]


def _count_column(table: Table, roles: Roles, rest: list[Column], told: bool) -> Column | None:
    rest = [column for column in rest if column not in roles.kind and column.present]
    amounts = _amounts(table, rest)
    if len(amounts) == 1 or (told and len(rest) == 1):
        return (amounts or rest)[0]
    shares = [c for c in table.columns if _headings.names_shares(c.name) and not c.words and c.present]
    facts = (_natures.SERIAL, _natures.YEARS, _natures.DATES)
    rest = [column for column in rest if _natures.nature(table, column) not in facts and not _is_a_flag(table, column)]
    repeat = not roles.kind or _repeat_together(roles.sample + roles.kind)
    if not amounts and not shares:
        if not rest or (repeat and len(table.lines) >= _MANY_ROWS and _are_measured(table, rest)):
            return None
        if (
            len(rest) == 1
            and not repeat
            and not _headings.names_size(rest[0].name)
            and not (len(table.lines) >= 10 and _natures.is_steady(_natures.values_of(table, rest[0])))
        ):
            return rest[0]
    choices = _likely_counts(table, [column for column in rest if column not in shares])[:4]
    answers = [
        Answer(Roles(roles.sample, roles.kind, c).answer().reading, ["--columns", _with(table, c)]) for c in choices
    ]
    if not roles.sample and not told and len(rest) > 1 and all(_natures.looks_counted(table, c) for c in rest):
        kinds = "+".join(column.argument for column in roles.kind)
        answers.insert(
            len(amounts), layout(f"a sample in each of {named(rest)}", "table", "--columns", f"class={kinds}")
        )
    if shares and choices == [None]:
        doubt = f"{table.source}, {shares[0]}: these are shares, and raw counts are needed. With --incidence, "
        doubt += "each row can stand for a presence."
    elif amounts:
        doubt = f"{table.source}: the counts could be in {named(amounts).replace(' and ', ' or ')}."
    else:
        doubt = f"{table.source}, {named(rest)}: these could be counts, or measurements of one individual a row."
    raise unclear(doubt, *answers)


def _is_a_flag(table: Table, column: Column) -> bool:
    """Whether nearly every row lacks a number here, which no list of what was found would."""
    return len(table.lines) >= _MANY_ROWS and column.present < len(table.lines) / 10


def _are_measured(table: Table, rest: list[Column]) -> bool:
    """Whether the rows are plainly individuals: they were measured, and nothing beside looks like a count."""
    sized = any(_headings.names_size(column.name) for column in table.columns)
    sized = sized or sum(_natures.has_fractions(table, column) for column in rest) > 1
    return sized and not any(_natures.may_count_records(table, c) for c in rest if not _headings.names_size(c.name))


def _with(table: Table, count: Column | None) -> str:
    """The user's `--columns`, with this for the count."""
    roles = {**(table.settings.columns or {}), "count": count.position if count else "none"}
    return ",".join(f"{role}={name}" for role, name in roles.items())


def _repeat_together(columns: list[Column]) -> bool:
    return columns[0].repeats and (len(columns) == 1 or combinations(columns) < len(columns[0].cells))


def varies_within(kinds: list[Column], labels: list[Column]) -> bool:
    """Whether the rows of a class differ in something that recurs, such as a date, which taxonomy would not."""
    others = [c for c in labels if c not in kinds and c.repeats and not _headings.names_rank(c.name)]
    return any(
        combinations([*kinds, column]) > combinations(kinds) for column in others if column.words or column.plain
    )


def _third_of_triples(table: Table, kinds: list[Column]) -> list[Column]:
    """The sample's column, whatever its heading, if it is the only one beside the class and the count."""
    if len(table.numbers) > 2:
        return []
    others = [c for c in table.columns if c not in kinds and c.heading != "" and len(c.distinct) > 1]
    counts = _amounts(table, table.numbers) or table.numbers[-1:]
    others = [column for column in others if column not in counts]
    if len(others) != 1 or len(counts) != 1 or not _repeat_together(kinds):
        return []
    (third,) = others
    sorts = third in table.labels or (_is_grouping(table, third) and bool(_amounts(table, counts)))
    named_otherwise = _headings.names_rank(third.name) or _headings.names_labels(third.name)
    return others if sorts and not named_otherwise and third.repeats and not _repeat_together([third, *kinds]) else []
