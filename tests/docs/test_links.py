"""Every link of the manual leads to a file and a heading that exist."""

import re

import pytest
from samples import ROOT

PAGES = [ROOT / "README.md", ROOT / "runs/README.md", *sorted((ROOT / "docs").glob("*.md"))]


def prose(page):
    return re.sub(r"(?s)```.*?```", "", page.read_text(encoding="utf-8"))


def anchors(page):
    return {
        re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in re.findall(r"(?m)^#+ (.*)", prose(page))
    }


def broken_links(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(page)):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield link


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_a_pages_links_work(page):
    assert list(broken_links(page)) == []


def test_a_broken_link_is_found(tmp_path):
    (page := tmp_path / "a.md").write_text("# The `end`, now\n[a](#the-end-now) [b](a.md#start) [c](b.md)")
    assert list(broken_links(page)) == ["a.md#start", "b.md"]


def test_the_readme_leads_to_every_page_and_the_code_names_no_other():
    pages = {page.name for page in PAGES[2:]}
    assert set(re.findall(r"docs/([\w-]+\.md)", prose(PAGES[0]))) == pages
    code = [
        path.read_text(encoding="utf-8") for name in ("gpgammon", "primitives") for path in (ROOT / name).rglob("*.py")
    ]
    assert set(re.findall(r"docs/([\w-]+\.md)", "".join(code))) <= pages
