"""Sphinx's settings for the book. ``tools/book.py`` builds it."""

project = html_title = "viacourse"
copyright = "the viacourse contributors. Lessons CC BY 4.0, code BSD-3-Clause"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"

myst_enable_extensions = ["dollarmath", "amsmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 3
nb_execution_mode = "off"  # the stored outputs are the tested ones
nb_render_markdown_format = "myst"
# A page has no kernel, so an explorer shows its stored picture.
nb_mime_priority_overrides = [("html", "application/vnd.jupyter.widget-view+json", None)]
autodoc_typehints = "none"
