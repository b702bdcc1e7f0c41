"""The samples that methods are tried on. Each is named so that a complaint can say which one it was."""

from .._data._examples import example
from .._data._sample import Sample

_table, _lists = Sample.from_frequencies, Sample.from_histories
# The classes with each history, from 0001 to 1111.
_FOUR_LISTS = (31, 52, 11, 83, 19, 27, 7, 160, 36, 58, 15, 88, 24, 41, 9)

ORDINARY = (
    example("trees-old-growth"),
    example("butterfly"),
    example("heroin"),
    example("beetles-old-growth"),
    example("cottontails"),
    _table({1: 52, 2: 31, 3: 20, 4: 14, 5: 9, 6: 7, 7: 5, 8: 3, 9: 2, 11: 2, 12: 1}, occasions=12, name="12 quadrats"),
    _lists({f"{i:04b}": n for i, n in enumerate(_FOUR_LISTS, 1)}, name="four lists"),
    _lists({"10": 180, "01": 40, "11": 30}, name="two lists"),
)

_AWKWARD = {
    "nothing observed": {},
    "one singleton": {1: 1},
    "one class": {5: 1},
    "only singletons": {1: 12},
    "only doubletons": {2: 9},
    "no singletons": {2: 2, 3: 1, 8: 1, 15: 1},
    "no doubletons": {1: 3, 4: 1, 9: 1},
    "no rare classes": {11: 2, 14: 1, 20: 3},
    "one singleton, one doubleton": {1: 1, 2: 1},
    "rising frequencies": {1: 1, 2: 30, 3: 60, 4: 90},
    "gaps": {1: 30, 2: 11, 3: 6, 4: 2, 6: 3, 9: 1},
    "almost no repeats": {1: 90000, 2: 1},
    "10^10 classes": {1: 4 * 10**9, 2: 8 * 10**8, 3: 4 * 10**8, 4: 2 * 10**8},
}

DEGENERATE = (
    *(_table(table, name=name) for name, table in _AWKWARD.items()),
    *(_table(table, occasions=20, name=f"{name}, in 20 occasions") for name, table in _AWKWARD.items()),
    _table({1: 50, 2: 20, 3: 9, 10**12: 1}, name="a count of 10^12"),
    _table({}, abundant=7, name="only a lumped tail"),
    _table({1: 118}, abundant=502, name="a lumped tail from 2"),
    _table({1: 118, 2: 74}, abundant=428, name="a lumped tail from 3"),
    _table({1: 9, 2: 4}, abundant=5, occasions=6, name="a lumped tail from 3, in 6 occasions"),
    _table({1: 8}, occasions=1, name="one occasion"),
    _table({1: 8, 2: 3}, occasions=2, name="two occasions"),
    _table({4: 6}, occasions=4, name="every class on every occasion"),
    _table({1: 40, 2: 9, 3: 2}, occasion_totals=(40, 15, 9), name="sizes without histories"),
    _lists({"10": 8, "01": 5}, name="lists that do not overlap"),
    _lists({"10": 8, "11": 5}, name="a list inside another"),
    _lists({"100": 8, "001": 4, "101": 5}, name="an empty list"),
    _lists({"10": 8}, name="one list that is not empty"),
    _lists({"10": 4 * 10**9, "01": 10**9, "11": 10**8}, name="lists of 10^9"),
)
