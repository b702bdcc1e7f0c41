"""Fit the prior again: `python -m unseen_auto FOLDER > prior.json`.

Each file in FOLDER holds one census or more, in any format that `unseen.read` takes. The files of one subfolder are
taken to share a source.
"""

import argparse
import json
from pathlib import Path

import unseen

from ._learning import learn, plausible
from ._real import PARAMETERS

_FEWEST = 10


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m unseen_auto", description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    censuses, sources = [], []
    for path in sorted(path for path in folder.rglob("[!.]*") if path.is_file()):
        try:
            found = unseen.read(path)
        except unseen.UnseenError as error:
            parser.error(str(error))
        for census in found:
            if census.kind != "abundance" or census.abundant or not census.observed:
                parser.error(f"{path}: a census needs the abundance of each of its classes, with no lumped tail.")
            censuses.append(census)
            sources.append(path.relative_to(folder).parts[0])
    if len(censuses) < _FEWEST:
        parser.error(f"{folder} holds {len(censuses)} censuses, and the fit needs at least {_FEWEST}.")

    lines = [f'"format_version": 1, "censuses": {len(censuses)}, "parameters": {json.dumps(PARAMETERS)}']
    for family in ("census", "open"):
        learnt = learn(*plausible(family, censuses), sources)
        parts = [
            json.dumps(
                {"weight": round(weight, 4), "mean": mean.round(3).tolist(), "covariance": spread.round(4).tolist()}
            )
            for weight, mean, spread in zip(learnt.weights, learnt.means, learnt.covariances, strict=True)
        ]
        lines.append(f'"{family}": [\n    ' + ",\n    ".join(parts) + "\n  ]")
    print("{\n  " + ",\n  ".join(lines) + "\n}")


if __name__ == "__main__":
    main()
