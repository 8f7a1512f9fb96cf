"""What the stored notebooks hold. nbval shows that running them gives these outputs again."""

import json
import re
from importlib import import_module
from pathlib import Path

import pytest

from tools import catalogue, freeze

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
WIDGET = "application/vnd.jupyter.widget-view+json"
pytestmark = pytest.mark.parametrize("lesson", catalogue.LESSONS)


def cells(lesson, kind, folder=""):
    notebook = json.loads((NOTEBOOKS / folder / f"{lesson[1:]}.ipynb").read_text(encoding="utf-8"))
    assert "widgets" not in notebook["metadata"]
    return [cell for cell in notebook["cells"] if cell["cell_type"] == kind]


def shown(code):
    return [output["data"] for cell in code for output in cell["outputs"] if "data" in output]


def verdicts(code):
    """The mark that each exercise last got."""
    text = "\n".join("".join(data["text/plain"]) for data in shown(code))
    return {label: mark for mark, label in re.findall(r"([✓✗○]) Exercise ([\d.]+):", text)}


def test_each_check_accepts_its_solution(lesson):
    labels = catalogue.checker(lesson).exercises
    assert verdicts(cells(lesson, "code", "solutions")) == dict.fromkeys(labels, "✓")


def test_each_check_rejects_wrong_answers_and_names_the_usual_ones(lesson):
    check = catalogue.checker(lesson)
    for label, exercise in check.exercises.items():
        attempts = exercise.wrong_attempts()
        assert attempts
        for attempt, hint in [*attempts, ("nonsense", None), (float("nan"), None)]:
            verdict = check(label, attempt)
            assert verdict.status == "wrong", (label, attempt)
            assert hint in (None, verdict.message), label


def test_each_exercise_is_tagged_and_unanswered(lesson):
    tagged = [cell for cell in cells(lesson, "code") if "exercise" in cell["metadata"].get("tags", [])]
    assert verdicts(tagged) == dict.fromkeys(catalogue.checker(lesson).exercises, "○")


def test_the_lesson_is_whole(lesson):
    code = cells(lesson, "code")
    pictures = [data for data in shown(code) if "image/png" in data]
    live = [data for data in pictures if WIDGET in data]
    assert len(live) == sum(WIDGET in data for data in shown(code)), "a widget has no stored picture"
    assert len(live) >= len(catalogue.explorers(lesson)) >= 1
    assert all(len("".join(data["text/plain"]).split()) >= 6 for data in pictures), (
        "a picture has no alt text"
    )
    assert (NOTEBOOKS / f"{lesson[1:]}.ipynb").stat().st_size < 900_000
    if not lesson.startswith("l00"):
        prose = " ".join("".join(cell["source"]) for cell in cells(lesson, "markdown"))
        assert len(re.findall(r"[A-Za-z]{2,}", re.sub(r"\$\$.*?\$\$|\$.*?\$", " ", prose, flags=re.S))) >= 900
        assert len(pictures) - len(live) >= 3
        assert len(catalogue.checker(lesson).exercises) >= 3


@pytest.mark.parametrize("folder", ["", "solutions"])
def test_every_cell_ran_cleanly(lesson, folder):
    for cell in cells(lesson, "code", folder):
        assert cell["execution_count"] is not None
        assert not any(o["output_type"] == "error" or o.get("name") == "stderr" for o in cell["outputs"])
        assert "NBVAL" not in "".join(cell["source"])


@pytest.mark.parametrize("folder", ["", "solutions"])
def test_links_lead_somewhere(lesson, folder):
    prose = " ".join("".join(cell["source"]) for cell in cells(lesson, "markdown", folder))
    targets = re.findall(r"\]\((?!https?:)([\w./-]+\.\w+)(?:#[^)]*)?\)", prose)
    assert targets
    assert [target for target in targets if not (NOTEBOOKS / folder / target).exists()] == []
    assert not [target for target in targets if not target.endswith(".ipynb")], (
        "an installed course has no docs/"
    )


@pytest.mark.parametrize("folder", ["", "solutions"])
def test_only_public_names_and_the_lessons_own_are_imported(lesson, folder):
    public = {"viacourse.data.REFERENCE", *freeze.PUBLIC}
    public |= {f"{module}.{name}" for module in freeze.PUBLIC for name in import_module(module).__all__}
    used = freeze.names_used(freeze.code_cells(NOTEBOOKS / folder / f"{lesson[1:]}.ipynb"))
    others = {name for name in used - public if not name.startswith(f"viacourse.lessons.{lesson}")}
    # What is left may only be a member of something public, such as REFERENCE.glob.
    assert {name for name in others if name.rpartition(".")[0] not in public - set(freeze.PUBLIC)} == set()
