"""How long the report takes, and how large it is, for one sample and for 500."""

import tempfile
from itertools import cycle, islice
from pathlib import Path

import _bench


def main():
    samples = _bench.tables(_bench.parser(__doc__).parse_args().tables, count=500)
    with tempfile.TemporaryDirectory() as folder:
        page, table = Path(folder, "report.html"), Path(folder, "table.csv")
        rows = ["sample,species,count"]
        for place, sample in enumerate(islice(cycle(samples), 500)):
            counts = (count for count, classes in sample.frequencies.items() for _ in range(classes))
            rows += [f"s{place},t{taxon},{count}" for taxon, count in enumerate(counts)]
        table.write_text("\n".join(rows))
        for title, source in (("one sample, all methods", ["--example", "butterfly"]), ("500 samples", [table])):
            seconds, memory = _bench.process(_bench.COMMAND, "report", *source, "-o", page)
            _bench.report(f"report, {title}", seconds, "s", note=f"{memory:.0f} MB of memory")
            _bench.report(f"its page, {title}", page.stat().st_size / 1e3, "kB")


if __name__ == "__main__":
    main()
