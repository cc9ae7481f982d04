"""Run notebooks and store their text and LaTeX: ``python tools/refresh_outputs.py [FILE]...``.

Pictures and HTML are left out. The build redraws them, and nbval could not compare them.
"""

import sys
from pathlib import Path

import nbformat
from joblib import Parallel, delayed
from nbclient import NotebookClient

KEPT = ("text/plain", "text/latex")
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "file_extension": ".py", "pygments_lexer": "ipython3"},
}


def keep_text_only(notebook: nbformat.NotebookNode) -> None:
    notebook.metadata = nbformat.from_dict(METADATA)
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        for output in cell.get("outputs", []):
            if "data" in output:
                output.data = {kind: output.data[kind] for kind in KEPT if kind in output.data}
                output.metadata = {}


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook, kernel_name="python3", timeout=600, record_timing=False, coalesce_streams=True
    ).execute(cwd=path.parent)
    keep_text_only(notebook)
    nbformat.write(notebook, path)


if __name__ == "__main__":
    book = Path(__file__).parent.parent / "book"
    paths = [Path(name) for name in sys.argv[1:]] or sorted(book.glob("*.ipynb"))
    Parallel(n_jobs=2, prefer="threads")(delayed(refresh)(path) for path in paths)
