"""Serve the live page on loopback, and push each new view to it as a server-sent event.

Each page has a thread of its own and is sent only the latest view, so a slow one skips views and holds nothing up.
"""

import re
import threading
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from importlib.resources import files
from socketserver import ThreadingTCPServer

import msgspec

from groundsim._report.charts import Json
from groundsim._report.rendering import asset, plotly_script

_OUR_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:[0-9]{1,5})?", re.IGNORECASE)  # any port, for a tunnel
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; connect-src 'self'; "
    "img-src data: blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_MOST_VIEWERS = 32
_FAREWELL_S = 0.5


class PageServer(ThreadingTCPServer):
    daemon_threads = allow_reuse_address = True
    request_queue_size = 64

    def __init__(self, port: int) -> None:
        super().__init__(("127.0.0.1", port), _Handler)
        self.url = f"http://127.0.0.1:{self.server_address[1]}/"
        self.viewers = 0
        self.view, self.is_last = b"", False
        self.changed = threading.Condition()
        own = files("groundsim._watch") / "assets"
        self.files = {
            "/": ("text/html", (own / "watch.html").read_bytes()),
            "/watch.js": ("text/javascript", (own / "watch.js").read_bytes()),
            "/page.css": ("text/css", asset("page.css").encode()),
            "/charts.js": ("text/javascript", asset("charts.js").encode()),
            "/plotly.js": ("text/javascript", plotly_script().encode()),
        }

    def show(self, view: Json) -> None:
        with self.changed:
            self.view = msgspec.json.encode(view)
            self.changed.notify_all()

    def show_last(self, view: Json) -> None:
        """Returns when every page has it, or soon."""
        with self.changed:
            self.show(view)
            self.is_last = True
            self.changed.wait_for(lambda: not self.viewers, _FAREWELL_S)

    def handle_error(self, *_: object) -> None:
        """A page that closes or stalls has lost only its own connection."""


class _Handler(BaseHTTPRequestHandler):
    server: PageServer
    timeout = 10.0

    def do_GET(self) -> None:
        path = self.path.partition("?")[0]
        # Another site's name can be made to resolve to this machine, and its scripts could then read the flight.
        if not _OUR_HOST.fullmatch(self.headers.get("Host", "")):
            self.send_error(HTTPStatus.FORBIDDEN, explain=f"Open {self.server.url}")
        elif path == "/views":
            self._stream()
        elif path in self.server.files:
            kind, content = self.server.files[path]
            self._begin(kind, len(content))
            self.wfile.write(content)
        else:
            self.send_error(HTTPStatus.NOT_FOUND)

    def log_message(self, format: str, *args: object) -> None:
        pass

    def _stream(self) -> None:
        server = self.server
        with server.changed:
            server.viewers += 1
        try:
            if server.viewers > _MOST_VIEWERS:
                self.send_error(HTTPStatus.SERVICE_UNAVAILABLE, explain="Too many pages are open")
            else:
                self._begin("text/event-stream")
                self._push()
        finally:
            with server.changed:
                server.viewers -= 1
                server.changed.notify_all()

    def _push(self) -> None:
        server, sent, was_last = self.server, b"", False
        while not was_last:
            with server.changed:
                while not server.view or server.view is sent:
                    server.changed.wait()
                sent, was_last = server.view, server.is_last
            self.wfile.write(b"data: " + sent + b"\n\n")

    def _begin(self, kind: str, length: int | None = None) -> None:
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", f"{kind}; charset=utf-8")
        if length is not None:
            self.send_header("Content-Length", str(length))
        self.send_header("Content-Security-Policy", _POLICY)
        self.send_header("X-Content-Type-Options", "nosniff")
        self.send_header("Cache-Control", "no-store")
        self.end_headers()
