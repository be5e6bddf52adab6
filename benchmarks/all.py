"""Run every benchmark, or those whose names contain an argument, each in its own process."""

import os
import subprocess
import sys
from pathlib import Path

import apertura as ap
from _machine import processor


def main() -> int:
    print(f"Apertura {ap.__version__} on {processor()}, {os.cpu_count()} cores, {ap.simd_level()}")
    this = Path(__file__)
    failed = []
    for script in sorted(set(this.parent.glob("[!_]*.py")) - {this}):
        if any(word in script.stem for word in sys.argv[1:] or [""]):
            print(f"\n## {script.stem}", flush=True)
            if subprocess.run([sys.executable, script], check=False).returncode:
                failed.append(script.stem)
    if failed:
        print(f"\nFailed: {', '.join(failed)}", file=sys.stderr)
    return len(failed)


if __name__ == "__main__":
    sys.exit(main())
