"""Check that the released names and signatures still work: `python tools/check_promises.py`.

Each release is taken from git and imported, as is this checkout, and griffe compares the two.
"""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import griffe
from rerun import ROOT

RELEASES = ["b16de9a1e11c7953cfbf56f60ea492e2d64098d8"]


def drop_foreign_names(parent: griffe.Object | griffe.Alias) -> None:
    """Leave out the names for other packages' objects, which griffe cannot follow."""
    for name, member in list(parent.members.items()):
        if not isinstance(member, griffe.Alias):
            drop_foreign_names(member)
        elif not member.target_path.startswith("gramind."):
            del parent.members[name]


def interface(folder: Path) -> griffe.Object | griffe.Alias:
    """The package in `folder`. It is imported, so that aliases and derived types count."""
    for name in list(sys.modules):
        if name.partition(".")[0] == "gramind":
            del sys.modules[name]
    package = griffe.load(
        "gramind", search_paths=[folder, *sys.path], try_relative_path=False, force_inspection=True
    )
    imported = Path(str(sys.modules["gramind"].__file__))
    if not imported.resolve().is_relative_to(Path(folder).resolve()):
        sys.exit(f"meant to import gramind from {folder}, but got {imported}")
    drop_foreign_names(package)
    return package


def is_promised(breakage: griffe.Breakage) -> bool:
    """Values, Python's own attributes and private base classes may change."""
    if breakage.kind is griffe.BreakageKind.CLASS_REMOVED_BASE:
        lost = set(map(str, breakage.old_value)) - set(map(str, breakage.new_value))
        return any(not base.rpartition(".")[2].startswith("_") for base in lost)
    if breakage.obj.is_attribute and breakage.obj.is_special:
        return False
    return breakage.kind is not griffe.BreakageKind.ATTRIBUTE_CHANGED_VALUE


def broken_promises(old: Path, new: Path) -> Iterator[str]:
    for breakage in griffe.find_breaking_changes(interface(old), interface(new)):
        if is_promised(breakage):
            yield f"{breakage.obj.path}: {breakage.kind.value}: {breakage.old_value}"


def is_in_this_clone(commit: str) -> bool:
    found = subprocess.run(["git", "cat-file", "-e", commit], cwd=ROOT, capture_output=True)
    return found.returncode == 0


def main() -> int:
    if not all(map(is_in_this_clone, RELEASES)):
        print("Not checked: this copy lacks the released commits. Try `git fetch --unshallow`.")
        return 0
    broken = []
    for commit in RELEASES:
        with tempfile.TemporaryDirectory() as folder:
            archive = subprocess.check_output(["git", "archive", commit, "gramind"], cwd=ROOT)
            subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
            broken += [f"{commit[:7]}: {text}" for text in broken_promises(Path(folder), ROOT)]
    print("\n".join(broken) or "Every released name and signature still works.")
    return 1 if broken else 0


if __name__ == "__main__":
    sys.exit(main())
