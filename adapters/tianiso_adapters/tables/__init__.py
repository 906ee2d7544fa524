"""Text tables, as programs export them and people save them."""
