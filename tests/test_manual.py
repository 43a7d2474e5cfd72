"""The manual's lists are complete. `make docs` checks its links."""

import re

import slfvrun
from tests.support import ROOT


def read(path):
    return (ROOT / path).read_text(encoding="utf-8")


def linked_pages(text):
    """Return the title and the name of each page that a table in some Markdown links to."""
    rows = "\n".join(line for line in text.splitlines() if line.startswith("|"))
    return re.findall(r"\[([^]]+)\]\((?:docs/)?(\w+)\.md\)", rows)


def test_the_readme_lists_the_pages_of_the_contents_in_their_order():
    pages = linked_pages(read("docs/README.md"))
    assert len(pages) > 10
    assert linked_pages(read("README.md")) == pages


def test_the_api_page_has_every_public_name():
    documented = re.findall(r"^\.\. auto\w+:: slfvrun\.(\w+)", read("docs/api.md"), re.MULTILINE)
    assert set(slfvrun.__all__) - {"__version__"} <= set(documented)
