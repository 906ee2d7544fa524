"""The modelled field of `tianiso demo`, and the files that would be recorded over it."""
