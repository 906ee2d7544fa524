"""All of tianiso that meets the outside. It is private: use it through `tianiso_plugin`."""
