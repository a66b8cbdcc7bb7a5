"""What holds for all pages, tried on those that links lead to."""

import re
from collections import Counter
from importlib.resources import files
from urllib.parse import urlencode, urlsplit

import pytest

from qifkg.server.pages.routes import PAGES
from tests.server.pages.odd import MARKUP
from tests.server.pages.visits import post, visit

pytestmark = pytest.mark.slow

_DOWNLOAD = re.compile(r"/(api|ontology|shapes)|/original|/download|download=")


@pytest.fixture(scope="module")
def crawled(odd):
    """A few pages of each route, starting from the file that is full of markup."""
    waiting, pages, visits = ["/search?q=onerror", "/search?q=markup", "/"], {}, Counter()
    waiting.append("/recall?" + urlencode({"by": "lot", "key": MARKUP}))
    for path in waiting:
        route = next(r.path for r in PAGES if r.path_regex.match(urlsplit(path).path))
        if path not in pages and visits[route] < (2 if route == "/audit" else 6):
            visits[route] += 1
            pages[path] = visit(odd.server, path)
            links = (href.partition("#")[0] for href in pages[path].root.xpath("//a/@href"))
            waiting += [href for href in links if href and not _DOWNLOAD.search(href)]
    files_only = {"/documents/{digest}/original", "/recall/download"}
    assert {route.path for route in PAGES} - set(visits) == files_only
    return pages


def test_every_link_leads_to_a_page(crawled):
    assert {path: page.text for path, page in crawled.items() if page.status != 200} == {}


def test_markup_stays_text(crawled):
    assert sum(MARKUP in page.text for page in crawled.values()) > 10
    planted = "//*[@id='planted'] | //main//img | //@onerror | //script[not(@src)] | //@style"
    assert [path for path, page in crawled.items() if page.root.xpath(planted)] == []


def test_nothing_comes_from_another_site(crawled):
    for page in crawled.values():
        assert all(re.match("#|/(?!/)|/$", url) for url in page.root.xpath("//@src | //@href"))


def test_no_iri_stands_where_a_name_will_do(crawled):
    shown = "//main//text()[contains(., 'w3id.org')][not(ancestor::details)]"
    for path, page in crawled.items():
        assert path.startswith(("/terms/", "/editor")) or not page.root.xpath(shown), path


def test_every_field_has_a_label_and_every_id_is_unique(crawled):
    fields = "(//input[not(@type='hidden')] | //select | //textarea)"
    for path, page in crawled.items():
        unlabelled = "[not(ancestor::label or @aria-label or @id = //label/@for)]"
        assert not page.root.xpath(fields + unlabelled), path
        assert max(Counter(page.root.xpath("//@id")).values()) == 1, path


@pytest.mark.parametrize("path", ["/search?q=", "/thread?key=", "/audit?plant=", "/editor?query="])
def test_what_is_typed_stays_text(odd, path):
    path, _, name = path.rstrip("=").partition("?")
    page = visit(odd.server, path, **{name: '"></textarea>' + MARKUP})
    assert page.status in (200, 400, 404)
    assert not page.root.xpath("//*[@id='planted'] | //@onerror")
    assert post(odd.server, "/editor", query=f"SELECT ('''{MARKUP}''' AS ?x) {{}}").rows(
        "Answer"
    ) == [[MARKUP]]


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/nowhere", 404),
        ("/documents/0123", 404),
        ("/documents/%00%22/lines", 404),
        ("/part", 404),
        ("/part?iri=urn:uuid:1", 404),
        ("/characteristic?iri=a+b", 404),
        ("/node?iri=https://w3id.org/qifkg/doc/0%231", 404),
        ("/terms/kg:nothing", 404),
        ("/terms/what", 404),
        ("/queries/nothing", 404),
        ("/documents?page=two", 400),
        ("/audit?from=yesterday", 400),
    ],
)
def test_a_wrong_address_is_explained(odd, path, status):
    page = visit(odd.server, path)
    assert page.status == status
    assert len(page.root.xpath("string(//*[@role='alert'])").split()) > 4


def luminance(colour):
    digits = colour if len(colour) == 6 else "".join(digit * 2 for digit in colour)
    parts = (int(digits[at : at + 2], 16) / 255 for at in (0, 2, 4))
    red, green, blue = (p / 12.92 if p <= 0.04045 else ((p + 0.055) / 1.055) ** 2.4 for p in parts)
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


def test_every_text_colour_has_the_contrast_of_wcag_aa_on_every_background():
    sheet = (files("qifkg.server.pages") / "static" / "style.css").read_text(encoding="utf-8")
    light = {name: luminance(c) + 0.05 for name, c in re.findall(r"--([\w-]+): #(\w+)", sheet)}
    inks = {"ink", "soft", "link", "navy", "good", "bad", "doubt"}
    grounds = light.keys() - inks - {"line"}
    assert min(light[ground] for ground in grounds) / max(light[ink] for ink in inks) >= 4.5
