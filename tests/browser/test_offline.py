"""Other tests assert that a page asks for nothing from outside. This shows that such a request would be noticed."""

import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

from browsing import needs_chromium, offline_page

FETCH = "(address) => fetch(address, { mode: 'no-cors' }).then(() => 'arrived', () => 'failed')"


@needs_chromium
def test_a_request_to_any_host_by_name_fails_and_is_listed(tmp_path):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        own, named = (f"http://{host}:{server.server_port}/" for host in ("127.0.0.1", "localhost"))
        try:
            with offline_page() as page:
                page.goto(own)
                assert [page.evaluate(FETCH, address) for address in (own, named)] == ["arrived", "failed"]
                assert page.blocked == [named]
        finally:
            server.shutdown()
