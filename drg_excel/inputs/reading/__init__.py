"""From bytes to text, from text to tables, and from what people type to values."""
