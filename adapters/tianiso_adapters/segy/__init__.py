"""SEG-Y, read lazily and written in one pass."""
