"""Calculate one scenario or thousands, here or on workers, and read the outputs."""
