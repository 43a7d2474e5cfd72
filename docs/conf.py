"""Sphinx's settings for `make docs`, which builds these pages as a site.

The pages are plain Markdown, so that they also read well in the repository. The site's sidebar is
made from the contents page, README.md, and a page that is not listed there fails the build.
"""

import re

from sphinx.application import Sphinx

import slfvrun

project = "slfvrun"
release = slfvrun.__version__
root_doc = "README"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_enable_extensions = ["html_image"]
myst_heading_anchors = 4  # gives headings the anchors that GitHub gives them
highlight_language = "none"

default_role = "literal"
autodoc_typehints = "none"  # the docstrings give the types
napoleon_custom_sections = [("Attributes", "params_style")]  # one list, as for parameters
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"slfvrun {release}"
html_static_path = ["site.css"]
html_css_files = ["site.css"]
html_copy_source = False
html_show_copyright = False
html_use_index = False


def add_sidebar(app: Sphinx, page: str, source: list[str]) -> None:
    """Append to the contents page one hidden toctree for each section, with the pages it lists."""
    if page != root_doc:
        return
    for section in source[0].split("\n## ")[1:]:
        heading = section.splitlines()[0]
        links = re.findall(r"^\| \[(.*?)\]\((\w+)\.md\)", section, re.MULTILINE)
        entries = [f"{title} <{name}>" for title, name in links]
        toctree = ["```{toctree}", ":hidden:", f":caption: {heading}", *entries, "```"]
        source[0] += "\n" + "\n".join(toctree) + "\n"


def setup(app: Sphinx) -> None:
    """Make Sphinx call `add_sidebar` for each page that it reads."""
    app.connect("source-read", add_sidebar)
