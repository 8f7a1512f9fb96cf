"""Run every benchmark, or those named: ``python start.py benchmarks [name ...]``."""

import argparse
import pkgutil
import platform
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
NAMES = sorted(
    module.name
    for module in pkgutil.iter_modules([str(HERE)])
    if not module.name.startswith("_") and module.name not in ("timing", "ringing_boards")
)

parser = argparse.ArgumentParser(prog="benchmarks", description=__doc__)
parser.add_argument("names", nargs="*", metavar="name", help=", ".join(NAMES))
names = parser.parse_args().names or NAMES
if unknown := set(names) - set(NAMES):
    parser.error(f"there is no benchmark {min(unknown)}; choose from {', '.join(NAMES)}")
print(f"Python {platform.python_version()} on {platform.machine()}")
failures = 0
for name in names:  # each in its own process, so that none inherits another's caches or memory
    print(f"\n===== {name} =====", flush=True)
    program = f"from benchmarks.{name} import main; main()"
    failures += bool(subprocess.call([sys.executable, "-c", program], cwd=HERE.parent))
sys.exit(failures)
