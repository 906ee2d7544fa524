"""Operators: xarray in, xarray out. They are exported by `tianiso_plugin`."""
