"""Buttons that upload, download and work always say what came of it."""

import warnings
from pathlib import Path
from unittest.mock import Mock

import pytest
from ipywidgets.widgets.widget import _instances
from jupyter_server.serverapp import ServerApp
from traitlets.config import Config, PyFileConfigLoader

from viacourse import ValidityWarning
from viacourse.command.lab import LARGEST_MESSAGE
from viacourse.files import design_file, kicad, touchstone
from viacourse.lessons.l15_design_lab.buttons import action
from viacourse.teaching.front_end import close
from viacourse.teaching.transfer import LARGEST_FILE, download, upload

ROOT = Path(__file__).parents[2]


def announce(box, name, size):
    """Choose a file, as a browser does before it sends the content. Return the button that was pressed."""
    button = box.children[0]
    (link,) = (w for w in _instances.values() if getattr(w, "source", None) == (button, "value"))
    link.target[0].set_state({"files": [{"name": name, "size": size, "content": {}}]})
    return button


def send(box, name, content):
    about = {"name": name, "type": "", "size": len(content), "last_modified": 0}
    announce(box, name, len(content)).set_state({"value": [about | {"content": memoryview(content)}]})
    return box.children[1].value


def press(box):
    box.children[0].click()
    return box.children[1].value


def test_an_upload_reports_success_and_failure_as_text():
    box = upload("Upload", ".txt", lambda name, content: f"{name} holds {float(content)}")
    assert "&lt;b&gt;.txt holds 2.5" in send(box, "<b>.txt", b"2.5")
    assert "nothing was changed" in send(box, "bad.txt", b"x")


@pytest.mark.parametrize(
    ("size", "words"), [(11e6, "websocket_max_message_size"), (300e6, "larger than the limit of 200 MB")]
)
def test_a_file_that_never_arrives_is_reported_and_the_next_one_loads(size, words):
    box = upload("Upload", "", lambda name, _: f"Read {name}")
    send(box, "first", b"1")
    dead = announce(box, "large", size)
    assert words in box.children[1].value
    assert box.children[0] is not dead
    assert "Read next" in send(box, "next", b"1")


def test_uploads_keep_no_files_and_no_widgets():
    before = set(_instances)
    box = upload("Upload", "", lambda name, _: name)
    count = len(_instances)
    send(box, "first", b"1")
    assert (len(_instances), box.children[0].value) == (count, ())
    announce(box, "lost", 11e6)
    close(box)
    assert set(_instances) == before


@pytest.mark.parametrize(
    "use",
    [
        lambda work: send(upload("Go", "", work), "a", b"1"),
        lambda work: press(download("Go", lambda: (work(), b""))),
        lambda work: press(action("Go", work)),
    ],
    ids=["upload", "download", "action"],
)
def test_every_button_shows_any_error_and_a_validity_warning(use):
    status = use(Mock(side_effect=IndexError("<far>")))
    assert "Not finished: IndexError: &lt;far&gt;." in status
    status = use(lambda *_: warnings.warn("a guess", ValidityWarning, stacklevel=1) or "done")
    assert "done" in status
    assert "⚠ a guess" in status


@pytest.mark.parametrize(("name", "escaped"), [("a.txt", "a.txt"), ('"><i>', "&quot;&gt;&lt;i&gt;")])
def test_a_download_links_to_its_bytes(name, escaped):
    status = press(download("Save", lambda: (name, b"via")))
    assert f'download="{escaped}"' in status
    assert "base64,dmlh" in status


def test_our_servers_take_every_file_that_the_readers_do():
    assert max(reader.MAX_BYTES for reader in (design_file, kicad, touchstone)) == LARGEST_FILE
    config = Config({"ServerApp": {"tornado_settings": {"headers": {}}}})
    config.merge(PyFileConfigLoader(str(ROOT / "binder/jupyter_server_config.py")).load_config())
    binder = ServerApp(config=config)
    assert "headers" in binder.tornado_settings, "the host's own settings stay"
    assert binder.tornado_settings["websocket_max_message_size"] == LARGEST_MESSAGE > LARGEST_FILE + 1e6
