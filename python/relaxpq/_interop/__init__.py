"""The interfaces of scipy and NetworkX, over our own calls."""
