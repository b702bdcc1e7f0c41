"""The loglinear models side by side."""

from collections.abc import Iterator
from typing import Any, get_args

from unseen import Catalogues, Caveat, Fit, Goodness, Interval, Sample, UsageError
from unseen.toolkit import Results, as_study, diagnose

from ._fits import Fitter, goodness
from ._heterogeneity import Kind
from ._pairs import Named, parse
from ._profile import interval

_MODELS: tuple[tuple[str, Kind | None], ...] = (
    ("M0", None),
    ("Mt", None),
    *((name, kind) for name in ("Mh", "Mth") for kind in get_args(Kind)),
)
_CRITERIA = ("parameters", "deviance", "df", "aic", "bic")


class Models(Results[dict[str, Any]]):
    """A dict for each sample and model. `delta_aic` is the AIC less the lowest of that sample's."""

    _shown = ("sample", "model", "heterogeneity", "estimate", "se", "lower", "upper", "delta_aic", "p_value", "status")

    def to_rows(self) -> list[dict[str, Any]]:
        """One flat dict for each row, with the warnings as their codes."""
        return [{**row, "warnings": " ".join(warning.code for warning in row["warnings"])} for row in self]


def models(
    samples: Any, *, dependent: Any = (), level: float = 0.95, brief: bool = False, registry: Catalogues | None = None
) -> Models:
    """Fit M0, Mt, and Mh and Mth with each kind of heterogeneity, to each sample.

    Args:
        samples: A sample, or many as `unseen.estimate_many` takes them.
        dependent: Pairs of lists that depend on each other in every model, by name or number: `"1*2+2*3"`.
        level: That of the profile-likelihood intervals.
        brief: Leave out the intervals and the tests of fit, which take most of the time.

    >>> table = models(Sample.from_histories({"10": 180, "01": 10, "11": 20}))
    >>> [(row["model"], round(row["estimate"])) for row in table if row["estimate"]]
    [('M0', 661), ('Mt', 300)]
    """
    if not isinstance(level, int | float) or not 0 < level < 1:
        raise UsageError(f"The level must lie between 0 and 1, such as 0.95. It was {level!r}.")
    try:
        pairs = parse(dependent)
    except ValueError as error:
        raise UsageError(f"dependent cannot be {dependent!r}. {error}") from None
    study = [samples] if isinstance(samples, Sample) else as_study(samples, registry=registry)
    return Models(row for sample in study for row in _rows(sample, pairs, level, brief))


def _rows(sample: Sample, pairs: Named, level: float, brief: bool) -> Iterator[dict[str, Any]]:
    fitter = Fitter(sample, pairs)
    fits = [fitter.fit(name, kind or "chao") for name, kind in _MODELS]
    of_the_data = [*sample.warnings, *(w for w in ([] if brief else diagnose(sample)) if w.code == "trap-response")]
    best = min((fit.details["aic"] for fit in fits if fit.details), default=None)
    for (name, kind), fit in zip(_MODELS, fits, strict=True):
        yield {
            "sample": sample.name,
            **({} if sample.group is None else {"group": sample.group}),
            "model": name,
            "heterogeneity": kind,
            "status": fit.status.value,
            "observed": sample.observed,
            **_answer(sample, fit, level, brief, of_the_data),
            "delta_aic": fit.details["aic"] - best if fit.details else None,
        }


def _answer(sample: Sample, fit: Fit, level: float, brief: bool, of_the_data: list[Caveat]) -> dict[str, Any]:
    whole = fit.unseen is not None and not brief
    limits = interval(fit, sample.observed, level) if whole else Interval()
    test = goodness(fit, sample) if whole else Goodness()
    untested = [Caveat("no-test", test.reason)] if test.reason else []
    return {
        "estimate": None if fit.unseen is None else sample.observed + fit.unseen,
        "se": None if fit.variance is None else fit.variance**0.5,
        "lower": limits.lower,
        "upper": limits.upper,
        "warnings": [*of_the_data, *fit.warnings, *limits.warnings, *untested],
        "p_value": test.p_value,
        **{key: fit.details.get(key) for key in _CRITERIA},
    }
