"""Build the site, offline, from the notebooks' stored outputs: `python tools/build_site.py [FOLDER]`.

`_quarto.yml` lists the pages. Sphinx renders them, and any warning or broken link is an error.
"""

import json
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml
from rerun import ROOT, notebooks
from sphinx.cmd.build import build_main

SETTINGS = {
    "project": "gramind",
    "copyright": "the gramind developers",
    "html_title": "gramind",
    "html_theme": "furo",
    "html_static_path": ["static"],
    "html_css_files": ["site.css"],
    "html_copy_source": False,
    "extensions": ["myst_nb", "sphinx.ext.autodoc", "sphinx-mathjax-offline"],
    "myst_enable_extensions": ["dollarmath"],
    "myst_heading_anchors": 3,
    "nb_execution_mode": "off",
    "nb_code_prompt_show": "Show the code",
    "nb_code_prompt_hide": "Hide the code",
    "autodoc_member_order": "bysource",
    "autodoc_typehints": "none",
    "default_role": "code",
    "add_module_names": False,
}
RETURNED = {  # classes that users are given and never name, with their public members
    "models.pcfg.PCFGModel": "best_parses, entropy, chart, accepts, finite_mass, to_nltk",
    "phrases.model.PhrasesModel": "parse, span_marginals, chart",
    "evaluation.attachment.AttachmentScores": "uas, undirected, sentences, baselines, to_dict",
    "learning.history.History": "objective, dev, stopped, plot",
    "learning.steps.Run": "probabilities, counts, history, sentences",
}


Links = list[tuple[str, Path]]  # pages, each with its title in the sidebar if that is not its own


def outline(contents: list[Any], below: dict[Path, Links]) -> Links:
    """The pages that `contents` lists. Each page, at any depth, is put in `below` with its own."""
    links: Links = []
    for entry in contents:
        if isinstance(entry, str):
            found = [("", page) for page in sorted(ROOT.glob(entry))]
            below |= {page: [] for _, page in found}
            links += found
            continue
        inner = outline(entry["contents"], below)
        first = inner[0][1]
        top = inner.pop(0)[1] if first.stem.endswith("overview") else first.with_stem("index")
        below[top] = inner
        links.append((entry["section"], top))
    return links


def shown(cell: dict[str, Any], experiment: bool) -> dict[str, Any] | None:
    """A cell as the site shows it. Imports and widgets go; the code of plots and experiments is folded."""
    source = "".join(cell["source"])
    if cell["cell_type"] == "markdown":
        return cell
    only_imports = not re.sub(
        r"(?m)^(import .*|from \S+ import (\([^)]*\)|.*))", "", source
    ).strip()
    if only_imports or re.match(r"#\| (default_exp|export$|hide$)", source, re.M):
        return None
    outputs = [
        o for o in cell["outputs"] if not any("widget" in kind for kind in o.get("data", ()))
    ]
    plots = "plt.subplots(" in source and "assert " not in source and bool(outputs)
    tags = {
        "remove-input": source.startswith("#| echo: false"),
        "exported": source.startswith(("#| exports", "#| exporti")),
        "hide-input": plots or experiment,
    }
    return cell | {
        "source": re.sub(r"(?m)^#\|.*\n", "", source),
        "outputs": outputs,
        "metadata": {"tags": [tag for tag, wanted in tags.items() if wanted]},
    }


def markdown(text: str) -> dict[str, Any]:
    return {"cell_type": "markdown", "id": f"site{len(text)}", "metadata": {}, "source": text}


def toctree(links: Links, options: str) -> dict[str, Any]:
    names = [
        (title, page.relative_to(ROOT / "nbs").with_suffix("").as_posix()) for title, page in links
    ]
    lines = "\n".join(f"{title} </{name}>" if title else f"/{name}" for title, name in names)
    return markdown(f"```{{toctree}}\n{options}\n\n{lines}\n```")


def reference() -> str:
    """The entry of each public name."""
    import gramind

    entries = []
    for name in gramind.__all__:
        is_class = isinstance(getattr(gramind, name), type)
        kind, members = ("autoclass", "\n   :members:") if is_class else ("autofunction", "")
        entries.append(f".. {kind}:: gramind.{name}{members}")
    for name, members in RETURNED.items():
        entries.append(
            f".. autoclass:: gramind.{name}()\n   :members: {members}\n   :undoc-members:"
        )
    return "```{eval-rst}\n" + "\n\n".join(entries) + "\n```"


def pages() -> Iterator[tuple[Path, dict[str, Any]]]:
    """Each page as a notebook. A section with no overview gets a page that lists its contents."""
    sidebar = yaml.safe_load((ROOT / "_quarto.yml").read_text())["website"]["sidebar"]["contents"]
    below: dict[Path, Links] = {}
    (_, front), *sections = outline(sidebar, below)
    below[front] = sections
    if missing := set(notebooks()) - set(below):
        sys.exit(f"not listed in _quarto.yml: {sorted(map(str, missing))}")
    titles = {page: title for links in below.values() for title, page in links}
    for page, links in below.items():
        notebook = json.loads((page if page.exists() else front).read_text(encoding="utf-8"))
        if page.exists():
            experiment = page.stem.startswith("9")
            cells = list(filter(None, (shown(cell, experiment) for cell in notebook["cells"])))
            cells += [toctree(links, ":hidden:")] if links else []
        else:
            cells = [markdown(f"# {titles[page]}"), toctree(links, ":maxdepth: 1")]
        if page.stem.endswith("_reference"):
            cells.append(markdown(reference()))
        notebook["metadata"]["language_info"] = {"name": "python", "pygments_lexer": "python"}
        yield page, notebook | {"cells": cells}


def build(target: Path) -> int:
    with tempfile.TemporaryDirectory() as folder:
        for page, notebook in pages():
            copy = folder / page.relative_to(ROOT / "nbs")
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_text(json.dumps(notebook), encoding="utf-8")
        Path(folder, "static").mkdir()
        shutil.copy(ROOT / "tools/site.css", Path(folder, "static"))
        Path(folder, "conf.py").write_text("".join(f"{k} = {v!r}\n" for k, v in SETTINGS.items()))
        work = ["-d", f"{folder}/.doctrees", folder, f"{folder}/.out/html"]
        status = build_main(["-q", "-W", "--keep-going", "-b", "html", *work])
        if not status:
            shutil.copytree(f"{folder}/.out/html", target, dirs_exist_ok=True)
    return status


if __name__ == "__main__":
    sys.exit(build(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "_site"))
