import plistlib

from tests.crawler.formats.samples import document, targets, texts


def page(markup, address):
    resource = {"Data": markup.encode("koi8-r"), "URL": address, "TextEncodingName": "koi8-r"}
    return {"WebMainResource": {f"WebResource{name}": value for name, value in resource.items()}}


MAIN = page('<title>Tides</title><p>Прилив at <a href="six">six</a>', "https://sea.example/a/b")
WEBARCHIVE = plistlib.dumps(
    MAIN | {"WebSubframeArchives": [page("<p>Framed", "about:blank")]}, fmt=plistlib.FMT_BINARY
)


def test_a_page_has_its_frames_and_its_address():
    found = document("a.webarchive", WEBARCHIVE)
    assert (found.title, texts(found)) == ("Tides", ["Прилив at six", "Framed"])
    assert (found.keys, targets(found)) == (["https://sea.example/a/b"], ["https://sea.example/a/six"])
