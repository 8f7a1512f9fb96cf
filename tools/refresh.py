"""Run notebooks again and store their outputs: ``python start.py refresh [NN ...]``."""

import argparse
import hashlib
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

NOTEBOOKS = Path(__file__).parents[1] / "notebooks"
METADATA = {
    "kernelspec": {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}
WIDGET = "application/vnd.jupyter.widget-view+json"


def refresh(path: Path) -> None:
    """Execute one notebook, and store it without widget state, timings or anything else that varies by run."""
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook,
        kernel_name="python3",
        timeout=900,
        coalesce_streams=True,
        record_timing=False,
        store_widget_state=False,
        resources={"metadata": {"path": path.parent}},
    ).execute()
    notebook.metadata = nbformat.from_dict(METADATA)
    notebook.nbformat_minor = 5
    seen: list[str] = []
    for cell in notebook.cells:
        cell.id = hashlib.sha256(f"{seen.count(cell.source)}{cell.source}".encode()).hexdigest()[:8]
        seen.append(cell.source)
        cell.metadata = {"tags": cell.metadata.tags} if cell.metadata.get("tags") else {}
        for output in cell.get("outputs", []):
            if WIDGET in output.get("data", {}):
                output.data[WIDGET]["model_id"] = cell.id * 4
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lessons", nargs="*", help="lesson numbers, such as 02 (default: all)")
    for number in parser.parse_args().lessons or ["[0-9][0-9]"]:
        pattern = f"{number:0>2}_*.ipynb"
        paths = [*sorted(NOTEBOOKS.glob(pattern)), *sorted(NOTEBOOKS.glob(f"solutions/{pattern}"))]
        if not paths:
            parser.error(f"there is no lesson {number}")
        for path in paths:
            print(path.relative_to(NOTEBOOKS.parent), flush=True)
            try:
                refresh(path)
            except CellExecutionError as error:
                sys.exit(f"{error}\n{path.name} was left as it was.")


if __name__ == "__main__":
    main()
