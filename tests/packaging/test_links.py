"""No link is dead: in the repository's Markdown, in the source, or in the manual as it is shipped."""

import os
import re
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from epigui.gui.help.manual import FRONT_PAGE, ManualPage, address_of, all_pages, is_web_link
from tests.support import ROOT

TEXT_SUFFIXES = (".py", ".spec", ".toml", ".sh", ".txt", ".json", ".epigui", ".md")


def files_of(root):
    """Gives paths as links have them. A set of them also tells capitals apart on a disk that does not."""
    found = set()
    for folder, folders, names in os.walk(root):
        folders[:] = [
            each for each in folders if not re.fullmatch(r"\.(?!ci$).*|__pycache__|build|dist", each)
        ]
        found |= {Path(folder, name).relative_to(root).as_posix() for name in names}
    return found


@cache
def pages_of(root):
    names = sorted(name for name in files_of(root) if name.endswith(".md"))
    return {name: ManualPage(name, (root / name).read_text(encoding="utf-8")) for name in names}


def is_alive(address, root, files):
    page = pages_of(root).get(address.page)
    return address.page in files and (not address.anchor or (page and address.anchor in page.anchors))


def dead_links(root):
    """A link must lead to a file under `root`, since the Help window shows neither folders nor anything else."""
    files = files_of(root)
    return [
        f"{name}: {link.target}"
        for name, page in pages_of(root).items()
        for link in page.links
        if not is_web_link(link.target) and not is_alive(address_of(link.target, name), root, files)
    ]


def test_each_kind_of_dead_link_is_found(tmp_path):
    (tmp_path / "outside.md").write_text("# Outside")
    root = tmp_path / "manual"
    (root / "part").mkdir(parents=True)
    (root / "part" / "b.md").write_text("# R0, `sis` and 95 %\n## Twice\n## Twice\n[up](../a.md#a)")
    alive = ["part/b.md", "part/b.md#r0-sis-and-95-", "part/b.md#twice-1", "#a"]
    dead = ["c.md", "part/B.md", "part/b.md#twice-2", "#b", "../outside.md", "part"]
    links = " ".join(f"[text]({target})" for target in alive + dead)
    (root / "a.md").write_text(f"# A\n{links} ![picture](gone.png) `[code](none.md)`")
    assert dead_links(root) == [f"a.md: {target}" for target in (*dead, "gone.png")]


@pytest.mark.parametrize("root", [ROOT, ROOT / "docs"], ids=["repository", "shipped manual"])
def test_links_lead_to_files_and_anchors(root):
    assert dead_links(root) == []


def test_the_contents_list_every_page():
    assert {page.name for page in all_pages()} == set(pages_of(ROOT / "docs"))
    assert f"docs/{FRONT_PAGE}" in {link.target for link in pages_of(ROOT)["README.md"].links}


def test_every_picture_is_used_and_described():
    used = [
        (address_of(link.target, name).page, link.text)
        for name, page in pages_of(ROOT).items()
        for link in page.links
        if link.is_picture
    ]
    assert {path for path, _ in used} == {name for name in files_of(ROOT) if name.startswith("docs/images/")}
    assert [path for path, text in used if not text] == []


def test_web_links_are_well_formed():
    targets = [link.target for page in pages_of(ROOT).values() for link in page.links]
    for address in map(urlsplit, filter(is_web_link, targets)):
        assert address.scheme == "https", address.geturl()
        assert re.fullmatch(r"([a-z0-9-]+\.)+[a-z]{2,}", address.netloc), address.geturl()


def test_the_pages_that_the_source_names_exist():
    """This covers the window's own texts too, and a page that Help is told to open."""
    files = files_of(ROOT)
    mention = re.compile(
        r"(?<![\w/.-])(?:docs/|(?=(?:tutorials|how-to|reference|explanation)/))([\w/.-]+\.\w+(?:#[\w-]+)?)"
    )
    dead = [
        f"{name}: {target}"
        for name in sorted(files)
        if name.endswith(TEXT_SUFFIXES) and not name.startswith("tests/")
        for target in mention.findall((ROOT / name).read_text(encoding="utf-8", errors="replace"))
        if not is_alive(address_of(target, "docs/"), ROOT, files)
    ]
    assert dead == []
