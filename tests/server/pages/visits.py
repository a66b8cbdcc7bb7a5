"""Pages as a browser without JavaScript gets them."""

from dataclasses import dataclass
from urllib.parse import urlencode

from lxml import html

from tests.server.servers import BROWSER, FORM, Server


def text_of(element):
    return " ".join(element.text_content().split())


@dataclass
class Page:
    server: Server
    status: int
    root: html.HtmlElement

    @property
    def text(self):
        return text_of(self.root.find(".//main"))

    @property
    def title(self):
        return text_of(self.root.find(".//h1"))

    def rows(self, label):
        found = self.root.xpath("//*[@aria-label=$label]//tbody/tr[td]", label=label)
        return [list(map(text_of, row)) for row in found]

    def href(self, text):
        """Of the first link with this text."""
        found = [a.get("href") for a in self.root.xpath("//main//a") if text_of(a) == text]
        assert found, f"no link {text!r} in: {self.text}"
        return found[0]

    def follow(self, text):
        return visit(self.server, self.href(text))


def visit(server, path, **fields):
    return _page(server, server.get(path.partition("#")[0], fields, BROWSER))


def post(server, path, **fields):
    return _page(server, server.request("POST", path, urlencode(fields), FORM | BROWSER))


def found(server, name):
    """The page that a search for a name leads to."""
    return visit(server, "/search", q=name).follow(name)


def _page(server, reply):
    assert reply.media_type == "text/html", reply.text
    return Page(server, reply.status, html.fromstring(reply.text))
