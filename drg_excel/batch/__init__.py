"""Calculate scenarios: one, or a stream of them on lanes and in other processes."""
