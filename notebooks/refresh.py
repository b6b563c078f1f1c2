"""Run the notebooks and store their results in them: python notebooks/refresh.py"""

import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient

NOTEBOOKS = sorted(Path(__file__).parent.glob("*.ipynb"))


def executed(path):
    """Return the notebook with fresh results. It runs in an empty folder."""
    notebook = nbformat.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as folder:
        NotebookClient(notebook, timeout=600, record_timing=False, coalesce_streams=True).execute(
            cwd=folder
        )
    notebook.metadata.pop("language_info", None)
    return notebook


if __name__ == "__main__":
    for file in NOTEBOOKS:
        nbformat.write(executed(file), file)
