"""Run the benchmarks, all or those named: ``python -m benchmarks [NAME]...``."""

import os
import pkgutil
import sys
from importlib import import_module
from pathlib import Path

from benchmarks.harness import ONE_THREAD

os.environ.update(ONE_THREAD)
modules = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
print("| work | habitcourse | compared with | its time | its time / ours |\n|---|---|---|---|---|")
for name in sys.argv[1:] or [name for name in modules if name not in ("__main__", "harness")]:
    for row in import_module(f"benchmarks.{name}").run():
        print(
            f"| {row.work} | {1000 * row.ours:.4g} ms | {row.peer} | {1000 * row.theirs:.4g} ms "
            f"| {row.theirs / row.ours:.3g} |",
            flush=True,
        )
