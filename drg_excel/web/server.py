"""Run the page under waitress, on loopback."""

import logging
import socket

from waitress.server import create_server

from drg_excel.web.app import create_app
from drg_excel.web.bodies import LARGEST_UPLOAD
from drg_excel.web.guards import LOOPBACK
from drg_excel.web.shelf import Shelf

# Evidence or an exact value may hold a thread for long, and typing must go on meanwhile.
_THREADS = 8


class Server:
    def __init__(self, shelf: Shelf, port: int) -> None:
        """Listens at once. Raises InputError for a first workbook that cannot be read, and OSError for the port."""
        app = create_app(shelf)
        shelf.open(shelf.names[0])
        # Left to itself, waitress would on Windows share a port that is in use.
        listener = socket.create_server((LOOPBACK, port))
        self.address = f"http://{LOOPBACK}:{listener.getsockname()[1]}/"
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        self._server = create_server(
            app,
            sockets=[listener],
            threads=_THREADS,
            max_request_body_size=2 * LARGEST_UPLOAD,  # below it, the application refuses with its own message
        )

    def run(self) -> None:
        """Until Ctrl+C."""
        self._server.run()
