"""The role of each of a long table's columns."""

import shlex

from ..._account import Answer, layout, unclear
from .. import _headings, _natures
from .._columns import Column, Table, combinations, named
from ._candidates import (
    Roles,
    amount_columns,
    class_candidates,
    class_columns,
    find_all,
    repeat_together,
    sample_columns,
    third_of_triples,
)
from ._detection import are_records
from ._questions import likely_counts, may_be_tags, which_columns

_MANY_ROWS = 30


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
    samples = given["sample"] if "sample" in given else sample_columns(table, naming)
    kinds = given.get("class") or class_columns([column for column in naming if column not in samples])
    if not samples and not given and kinds:
        samples = third_of_triples(table, kinds)
    rest = [column for column in table.numbers if column not in taken and column not in (*samples, *kinds)]
    if not told and not are_records(table, samples, kinds, rest):
        return None
    if not given and not samples and not kinds and settings.layout and len(columns) in (2, 3):
        # With no headings to go by, the order is sample, class, count. Two columns lack the first or the last.
        count = [columns.pop()] if len(columns) == 3 or table.numbers else []
        return Roles(columns[:-1], columns[-1:], count)
    if not kinds:
        others = [column for column in table.labels if column not in taken and column not in samples]
        varied = [column for column in others if len(column.distinct) > 1] or others
        if len(varied) == 1 and (told or varied[0].words):
            kinds = varied
        elif not (given and (given.get("count") or rest)):
            raise which_columns(table, samples, rest)
    roles = Roles(samples, kinds)
    if "class" not in given:
        _check_rival_classes(table, roles, rest)
    roles.count = given["count"] if "count" in given else _count_columns(table, roles, rest, told)
    return roles


def _check_rival_classes(table: Table, roles: Roles, rest: list[Column]) -> None:
    """Two columns of species that do not go together, such as plants and their visitors, need a choice."""
    for rival in class_candidates([column for column in table.labels if column not in (*roles.sample, *roles.kind)]):
        telling = roles.kind and not _headings.is_vague(rival.name) and not _headings.names_rank(rival.name)
        if telling and combinations([*roles.kind, rival]) > 1.5 * max(combinations(roles.kind), len(rival.distinct)):
            count = amount_columns(table, rest)[:1]
            raise unclear(
                f"{table.source}: the classes could be those of {named(roles.kind)}, or of {rival}.",
                *(Roles(roles.sample, kind, count).answer() for kind in (roles.kind, [rival])),
            )


def _count_columns(table: Table, roles: Roles, rest: list[Column], told: bool) -> list[Column]:
    rest = [column for column in rest if column not in roles.kind and column.present]
    amounts = amount_columns(table, rest)
    if (len(amounts) == 1 and not may_be_tags(table, amounts[0])) or (told and len(rest) == 1):
        return amounts or rest
    shares = [c for c in table.columns if _headings.names_shares(c.name) and not c.words and c.present]
    facts = (_natures.SERIAL, _natures.YEARS, _natures.DATES)
    rest = [column for column in rest if _natures.nature(table, column) not in facts and not _is_a_flag(table, column)]
    repeat = not roles.kind or repeat_together(roles.sample + roles.kind)
    if not amounts and not shares:
        if not rest or (repeat and len(table.lines) >= _MANY_ROWS and _are_measured(table, rest)):
            return []
        if (
            len(rest) == 1
            and not repeat
            and not _headings.names_size(rest[0].name)
            and not (len(table.lines) >= 10 and _natures.is_steady(_natures.values_of(table, rest[0])))
        ):
            if len(table.lines) >= 10 and not _natures.may_count_records(table, rest[0]):
                doubt = f"{rest[0]} was taken for the counts, though neither its heading nor its values show that."
                confirm = shlex.quote(_with(table, rest))
                table.account.warn(
                    "guessed-columns", f"In {table.source}, {doubt} Confirm it with --columns {confirm}."
                )
            return rest
    choices = likely_counts(table, [column for column in rest if column not in shares])[:4]
    answers = [
        Answer(Roles(roles.sample, roles.kind, c).answer().reading, ["--columns", _with(table, c)]) for c in choices
    ]
    if not roles.sample and not told and len(rest) > 1 and all(_natures.looks_counted(table, c) for c in rest):
        kinds = "+".join(column.argument for column in roles.kind)
        answers.insert(
            len(amounts), layout(f"a sample in each of {named(rest)}", "table", "--columns", f"class={kinds}")
        )
    if shares and choices == [[]]:
        doubt = f"{table.source}, {shares[0]}: these are shares, and raw counts are needed. With --incidence, "
        doubt += "each row can stand for a presence."
    elif len(amounts) > 1:
        doubt = f"{table.source}: the counts could be in {named(amounts).replace(' and ', ' or ')}."
    else:
        doubt = (
            f"{table.source}, {named(amounts or rest)}: these could be counts, or measurements of one individual a row."
        )
    raise unclear(doubt, *answers)


def _is_a_flag(table: Table, column: Column) -> bool:
    """Whether nearly every row lacks a number here, which no list of what was found would."""
    return len(table.lines) >= _MANY_ROWS and column.present < len(table.lines) / 10


def _are_measured(table: Table, rest: list[Column]) -> bool:
    """Whether the rows are plainly individuals: they were measured, and nothing beside looks like a count."""
    sized = any(_headings.names_size(column.name) for column in table.columns)
    sized = sized or sum(_natures.has_fractions(table, column) for column in rest) > 1
    return sized and not any(_natures.may_count_records(table, c) for c in rest if not _headings.names_size(c.name))


def _with(table: Table, count: list[Column]) -> str:
    """The user's `--columns`, with this for the count."""
    roles = {**(table.settings.columns or {}), "count": "+".join(str(column.position) for column in count) or "none"}
    return ",".join(f"{role}={name}" for role, name in roles.items())
