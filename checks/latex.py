"""Set every table and figure that the shipped studies export in a paper, and fail if one does not fit.

python checks/latex.py target/release/sfm [FOLDER]

FOLDER keeps the papers, and the cache for a quicker second run.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
# Tables and figures that are too wide, too long or too wordy in every way that we know of.
AWKWARD = PROJECT / "tests/data/awkward.sfm"
# These studies would take minutes. With these flags they do less work, and export parts of the same form.
FLAGS = {"methods": ["--set", "effort=30"], "large": ["--set", "sides=[5, 10]"]}

# Each class, and whether the parts must fit it. They are made for IEEEtran's two columns.
CLASSES = {"[journal]{IEEEtran}": True, "[conference]{IEEEtran}": True, "{article}": False}
# A figure keeps its own size, and one that is nearer the page's width than a column's gets the page.
FIGURE = r"""
\newsavebox\drawn
\newcommand\exported[1]{\sbox\drawn{\includegraphics{#1}}%
  \ifdim\wd\drawn>1.5\columnwidth \typeout{takes the page}\def\kind{figure*}\else\def\kind{figure}\fi
  \begin{\kind}\centering\usebox\drawn\caption{A caption.}\end{\kind}}
"""
MISFIT = re.compile(r"^(?:Overfull \\[hv]box|LaTeX Warning: Float too large|Missing character).*", re.MULTILINE)


def export(sfm: Path, study: Path, folder: Path) -> list[Path]:
    flags = ["--drops", "2", "--cache-dir", "cache", *FLAGS.get(study.stem, [])]
    parts = folder / f"{study.stem}-parts"
    for stale in parts.glob("*"):
        stale.unlink()
    subprocess.run([sfm, "report", study, "--out", ".", *flags], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    subprocess.run([sfm, "export", study, parts / "all.tex", *flags], cwd=folder, check=True)
    found = sorted(part for part in parts.iterdir() if part.suffix in (".tex", ".pdf"))
    assert {part.suffix for part in found} == {".tex", ".pdf"}, f"{study} lacks tables or figures"
    return found


def typeset(parts: list[Path], document_class: str, folder: Path) -> dict[Path, str]:
    """What LaTeX logs about each part. Tables get booktabs and no other package."""
    is_table = parts[0].suffix == ".tex"
    preamble, command = (
        (r"\usepackage{booktabs}", "input") if is_table else (r"\usepackage{graphicx}" + FIGURE, "exported")
    )
    body = "".join(f"\\typeout{{next part}}\\{command}{{{part.relative_to(folder)}}}\\clearpage\n" for part in parts)
    name = "-".join(["tables" if is_table else "figures", *re.findall(r"\w+", document_class)])
    (folder / f"{name}.tex").write_text(
        f"\\documentclass{document_class}{preamble}\n\\begin{{document}}\n{body}\\end{{document}}\n"
    )
    latex = ["pdflatex", "-interaction=batchmode", "-halt-on-error", "-no-shell-escape", name]
    status = subprocess.run(latex, cwd=folder, check=False, stdout=subprocess.DEVNULL).returncode
    log = (folder / f"{name}.log").read_text(errors="replace")
    if status != 0:
        sys.exit(f"{log[-2000:]}\n{name}.tex does not compile")
    return dict(zip(parts, log.split("\nnext part\n")[1:], strict=True))


def misfits(parts: list[Path], folder: Path) -> set[Path]:
    found, on_the_page = set(), set()
    for document_class, must_fit in CLASSES.items():
        for part, log in typeset(parts, document_class, folder).items():
            if "takes the page" in log or (part.suffix == ".tex" and "{table*}" in part.read_text()):
                on_the_page.add(part)
            if must_fit and (complaint := MISFIT.search(log)):
                print(f"{part.relative_to(folder)} in {document_class}: {complaint[0]}")
                found.add(part)
    shipped = {part for part in parts if part.stem != "all" and part.parent.name != f"{AWKWARD.stem}-parts"}
    print(
        f"Of the shipped studies' {len(shipped)} {parts[0].suffix} files, {len(shipped & found)} overflow, "
        f"{len(shipped - found - on_the_page)} fit a column and {len((shipped - found) & on_the_page)} the page"
    )
    return found


def check(sfm: Path, folder: Path) -> None:
    studies = sorted([*PROJECT.glob("studies/*.sfm"), *PROJECT.glob("studies/field/*.sfm")])
    assert studies, "there are no studies"
    folder.mkdir(parents=True, exist_ok=True)
    parts = [part for study in [*studies, AWKWARD] for part in export(sfm, study, folder)]
    found = [misfits([part for part in parts if part.suffix == kind], folder) for kind in (".tex", ".pdf")]
    if any(found):
        sys.exit(f"{sum(map(len, found))} files do not fit")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        check(Path(sys.argv[1]).resolve(), Path(sys.argv[2] if len(sys.argv) > 2 else scratch).resolve())
