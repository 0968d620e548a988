"""Run every notebook, or the given ones, and keep the executed copies in ``build/notebooks``."""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

HERE = Path(__file__).resolve().parent

if __name__ == "__main__":
    folder = HERE.parent / "build" / "notebooks"
    folder.mkdir(parents=True, exist_ok=True)
    for path in map(Path, sys.argv[1:] or sorted(HERE.glob("*.ipynb"))):
        notebook = nbformat.read(path, as_version=4)
        NotebookClient(notebook, timeout=600, resources={"metadata": {"path": folder}}).execute()
        nbformat.write(notebook, folder / path.name)
        print("ran", path.name, flush=True)
