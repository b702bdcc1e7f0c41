"""Run every benchmark, or those named, one after another. Each also runs by itself, with options of its own."""

import argparse
import subprocess
import sys
from pathlib import Path

SCRIPTS = {path.stem: path for path in sorted(Path(__file__).parent.glob("[a-z]*.py"))}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(SCRIPTS))
names = parser.parse_args().names or list(SCRIPTS)
for name in set(names) - SCRIPTS.keys():
    parser.error(f"there is no benchmark {name!r}: choose from {', '.join(SCRIPTS)}")

missed = []
for name in names:
    print(f"\n== {name}", flush=True)
    if subprocess.run([sys.executable, SCRIPTS[name]]).returncode:
        missed.append(name)
print(f"\nA target was missed in: {', '.join(missed)}." if missed else "\nEvery target that was measured was met.")
sys.exit(bool(missed))
