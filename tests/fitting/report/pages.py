"""Reads a report back as a browser would."""

from base64 import b64decode
from html.parser import HTMLParser
from xml.etree import ElementTree

NAMES = ("<script>alert(1)</script>", r"$\frac{a$", '_lab & "co"', "{{ 7 * 7 }}", "会议室")


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts, self.images, self._figure = set(), [], {}, None
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag == "figure":
            self._figure = dict(attributes)["id"]
        if tag == "img":
            self.images[self._figure] = b64decode(dict(attributes)["src"].partition(",")[2])

    def handle_data(self, text):
        if text.strip():
            self.texts.append(" ".join(text.split()))

    def after(self, text, count=1):
        start = self.texts.index(text) + 1
        return self.texts[start : start + count]

    def words_in(self, figure):
        return [node.text for node in ElementTree.fromstring(self.images[figure]).findall(".//{*}text")]
