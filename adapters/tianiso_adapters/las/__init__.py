"""LAS logs, read into SI and written back as they came."""
