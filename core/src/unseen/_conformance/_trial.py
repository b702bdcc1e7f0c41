"""What the statistical rules ask of a way to estimate, whether it is installed or is another program."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from .._contract._results import Target
from .._data._sample import Sample
from .._engine._plan import Plan
from ._simulation import OCCASIONS, Population
from ._subject import Subject, call_text

LEVEL = 0.95


@dataclass(frozen=True)
class Numbers:
    """An answer. `variance` is the estimator's own, and the rest come from the SE method."""

    total: float
    variance: float | None = None
    se: float | None = None
    lower: float | None = None
    upper: float | None = None


class Trial(ABC):
    """`name` is what a complaint calls it. `data` and `target` are as for an Estimator."""

    name: str
    data: Collection[str]
    target: Target

    @abstractmethod
    def total(self, sample: Sample) -> float | None:
        """The estimate alone, which may cost far less than its interval."""

    @abstractmethod
    def numbers(self, sample: Sample) -> Numbers | None:
        """The estimate, with all that is said of its uncertainty."""

    def designs(self) -> Iterator[int | None]:
        """For each kind of data that it takes, the first number of occasions for which it has an answer."""
        for kind, choices in OCCASIONS.items():
            for occasions in choices if kind in self.data else ():
                samples = (Population(shape, 3, occasions).expected()[0] for shape in ("gamma", "equal", "lognormal"))
                if any(self.total(sample) is not None for sample in samples):
                    yield occasions
                    break


class Installed(Trial):
    """An estimator's own variance is on trial only if the estimator is."""

    def __init__(self, subject: Subject, plan: Plan) -> None:
        self._subject, self._plan = subject, plan
        self.name, self.data, self.target = call_text(plan), plan.estimator.data, plan.estimator.target

    def total(self, sample: Sample) -> float | None:
        fitted = self._subject.fitted(self._plan, sample, faultless=True)
        return fitted.observed + fitted.unseen if fitted else None

    def numbers(self, sample: Sample) -> Numbers | None:
        if not (fitted := self._subject.fitted(self._plan, sample)):
            return None
        result = self._subject.once(self._plan, sample)
        numbers = Numbers(fitted.observed + fitted.unseen, None, result.se, result.lower, result.upper)
        on_trial = self._plan.estimator.name == self._subject.method.name
        return replace(numbers, variance=fitted.fit.variance) if on_trial else numbers
