"""How a calculated sheet looks: on the page, and on paper."""
