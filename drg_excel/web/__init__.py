"""The page and the JSON API beneath it: served, which needs the `web` extra, or published as one HTML file."""

from pathlib import Path

STATIC = Path(__file__).with_name("static")
# Windows takes these from its registry, which often has them wrong.
TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml", ".html": "text/html"}
