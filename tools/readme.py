"""Write README.md, and its picture, from nbs/index.ipynb: `python tools/readme.py`."""

import json
import re
from pathlib import Path

from rerun import ROOT

PICTURE = "nbs/tree.svg"


def generated() -> dict[Path, str]:
    """The text that each generated file should have."""
    cells = json.loads((ROOT / "nbs/index.ipynb").read_text(encoding="utf-8"))["cells"]
    parts = ["<!-- Generated from nbs/index.ipynb by tools/readme.py. -->"]
    files = {}
    for cell in cells:
        source = "".join(cell["source"])
        if cell["cell_type"] == "markdown":
            parts.append(re.sub(r"\]\((?!https?:|#)", "](nbs/", source))
            continue
        if not source.startswith("#|"):
            parts.append(f"```python\n{source}\n```")
        for data in (output.get("data", {}) for output in cell["outputs"]):
            if "image/svg+xml" in data:
                picture = "".join(data["image/svg+xml"]).replace("currentColor", "#777")
                files[ROOT / PICTURE] = picture + "\n"
                parts.append(f"![An induced dependency tree]({PICTURE})")
            elif "text/plain" in data:
                parts.append(f"```text\n{''.join(data['text/plain'])}\n```")
    return files | {ROOT / "README.md": "\n\n".join(parts) + "\n"}


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text, encoding="utf-8")
