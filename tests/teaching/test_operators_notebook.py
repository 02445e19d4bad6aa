"""The students' notebook runs from top to bottom, and shows what it says."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

NOTEBOOK = Path(__file__).resolve().parents[2] / "docs" / "operators.ipynb"


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def test_it_is_valid_and_stored_without_outputs():
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    nbformat.validate(notebook)
    assert not any(cell.outputs or cell.execution_count for cell in code_cells(notebook))


def test_it_runs_and_each_explanation_shows_itself(tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    cells = code_cells(notebook)
    assert [out.text for cell in cells for out in cell.outputs if out.get("name") == "stderr"] == []
    shown = [c for c in cells if c.source.splitlines()[-1].startswith(("emo.explain", "emo.plots.animate"))]
    assert len(shown) >= 8
    assert all("data:image/png;base64" in cell.outputs[-1].data["text/html"] for cell in shown)
