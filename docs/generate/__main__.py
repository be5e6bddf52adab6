"""Rewrites the generated pages from the code: ``python docs/generate``. With --check, compares."""

import sys
from pathlib import Path

from api import api_page
from design_files import design_page

DOCS = Path(__file__).resolve().parents[1]
MARK = "<!-- From here on, this page is written by: python docs/generate -->\n"


def main() -> int:
    stale = []
    for name, generate in (("api.md", api_page), ("design-files.md", design_page)):
        path = DOCS / name
        old = path.read_text(encoding="utf-8")
        new = f"{old.partition(MARK)[0]}{MARK}\n{generate().strip()}\n"
        if "--check" not in sys.argv:
            path.write_text(new, encoding="utf-8")
        elif new != old:
            stale.append(name)
    if stale:
        print(f"out of date: {', '.join(stale)}; run: python docs/generate")
    return len(stale)


if __name__ == "__main__":
    sys.exit(main())
