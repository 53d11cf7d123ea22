"""A stand-in for Hugging Face's hub on the loopback address, with one model, whose network is in Xet."""

import hashlib
import json
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

CHUNK = 100_000  # bytes
XET_HASH = "ab" * 32  # which looks like a SHA-256, and is not the file's


class Hub(ThreadingHTTPServer):
    def __init__(self, paths):
        super().__init__(("127.0.0.1", 0), Request)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.files = {name: Path(path).read_bytes() for name, path in paths.items()}
        self.sound = self.network()  # as it is listed, even if a test damages what is sent
        self.token = None  # that the model needs. Any other is refused, as on the real hub.
        self.requested = []

    def network(self):
        return next(data for name, data in self.files.items() if name.endswith(".onnx"))

    def xorb(self):
        """Each chunk follows a version, its stored size, its kind of compression and its true size."""
        data = self.network()
        chunks = [data[start : start + CHUNK] for start in range(0, len(data), CHUNK)]
        return len(chunks), b"".join((b"\0" + len(c).to_bytes(3, "little")) * 2 + c for c in chunks)


class Request(BaseHTTPRequestHandler):
    def do_GET(self):
        hub, path = self.server, self.path.partition("?")[0]
        hub.requested.append(path)
        if path.startswith("/v1/reconstructions/"):
            self.reconstruction()
        elif path == "/xorb":
            _, xorb = hub.xorb()
            self.reply(206, xorb, {"Content-Range": f"bytes 0-{len(xorb) - 1}/{len(xorb)}"})
        elif path.startswith("/v2/"):
            self.reply(404)
        elif self.headers["Authorization"] != (hub.token and f"Bearer {hub.token}"):
            self.reply(401)
        elif "/xet-read-token/" in path:
            expiry = int(time.time()) + 600
            body = json.dumps({"casUrl": hub.url, "accessToken": "any", "exp": expiry}).encode()
            access = {"X-Xet-Cas-Url": hub.url, "X-Xet-Access-Token": "any", "X-Xet-Token-Expiration": expiry}
            self.reply(200, body, access)
        elif "/resolve/" in path:
            self.file(*path.partition("/resolve/")[2].split("/", 1))
        else:
            self.reply(404)

    def do_HEAD(self):
        self.do_GET()

    def file(self, commit, name):
        data = self.server.files[name]
        headers = {"X-Repo-Commit": commit, "ETag": hashlib.sha1(data).hexdigest()}
        if name.endswith(".onnx"):
            headers |= {
                "ETag": hashlib.sha256(self.server.sound).hexdigest(),
                "X-Xet-Hash": XET_HASH,
                "X-Xet-Refresh-Route": f"{self.server.url}/api/models/any/one/xet-read-token/{commit}",
            }
        self.reply(200, data, headers)

    def reconstruction(self):
        if not self.headers.get("Range", "bytes=0-").startswith("bytes=0-"):
            return self.reply(416)
        (count, xorb), hub = self.server.xorb(), self.server
        name, chunks = hashlib.sha256(xorb).hexdigest(), {"start": 0, "end": count}
        source = {"range": chunks, "url": f"{hub.url}/xorb", "url_range": {"start": 0, "end": len(xorb) - 1}}
        term = {"hash": name, "range": chunks, "unpacked_length": len(hub.network())}
        plan = {"offset_into_first_range": 0, "terms": [term], "fetch_info": {name: [source]}}
        return self.reply(200, json.dumps(plan).encode())

    def reply(self, status, body=b"", headers=None):
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | (headers or {})).items():
            self.send_header(name, str(value))
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def serving(paths):
    """`paths` gives the file on this machine for each name in the model."""
    with Hub(paths) as hub:
        threading.Thread(target=hub.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield hub
        finally:
            hub.shutdown()
