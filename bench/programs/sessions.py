"""A server with a thread for each connection, on the Unix socket that its argument names.

A request, "NUMBER ITEMS BYTES", opens a session whose items pass through JSON. Sessions expire
after a second, but one in forty is archived.
"""

import json
import socketserver
import sys
import threading
import time
from collections import deque

LIFETIME_SECONDS = 1.0
ARCHIVE_EVERY = 40

sessions: deque[tuple[float, object]] = deque()
archive: list[object] = []
lock = threading.Lock()


def open_session(number: int, items: int, size: int) -> int:
    """Stores a session, drops the expired ones, and returns the length of its text."""
    cart = [{"id": number + i, "note": "n" * size, "tags": [f"t{i}", "new"]} for i in range(items)]
    session = json.loads(json.dumps(cart))
    now = time.monotonic()
    with lock:
        sessions.append((now, session))
        if number % ARCHIVE_EVERY == 0:
            archive.append(session)
        while sessions[0][0] < now - LIFETIME_SECONDS:
            sessions.popleft()
    return sum(len(item["note"]) for item in session)


class Handler(socketserver.StreamRequestHandler):
    def handle(self) -> None:
        for line in self.rfile:
            self.wfile.write(b"%d\n" % open_session(*map(int, line.split())))


class Server(socketserver.ThreadingUnixStreamServer):
    daemon_threads = True
    request_queue_size = 64


Server(sys.argv[1], Handler).serve_forever()
