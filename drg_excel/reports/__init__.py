"""Text, JSON, JUnit and HTML, made from results alone."""
