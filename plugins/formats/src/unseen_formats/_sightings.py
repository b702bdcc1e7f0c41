"""From records of species, some of them absent, unnamed or uncounted, to a table."""

from collections.abc import Mapping, Sequence

import unseen


def tabulate(
    source: unseen.Source,
    samples: Sequence[str] | None,
    species: Sequence[str],
    counts: Sequence[int | None],
    facts: Mapping[str, Sequence[str]],
) -> unseen.CountTable:
    """A record with no species adds nothing but its sample. A count of None is a presence."""
    stand_in = next(filter(None, species), None)
    if stand_in is None:
        raise source.error("none of its records names a species.")
    present = [count for name, count in zip(species, counts, strict=True) if name and count != 0]
    if uncounted := present.count(None):
        share = "None of the records has a count" if uncounted == len(present) else ""
        source.warn(
            "uncounted",
            f"{share or f'Of {len(present):,} records, {uncounted:,} have no count'}, and each is taken as one "
            "individual, which can inflate the singletons. --incidence needs no counts.",
        )
    numbers = [0 if not name else 1 if count is None else count for name, count in zip(species, counts, strict=True)]
    return unseen.CountTable.from_records(samples, [name or stand_in for name in species], numbers, columns=facts)
