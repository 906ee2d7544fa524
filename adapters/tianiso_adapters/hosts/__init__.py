"""The programs and libraries that tianiso works inside. None of them needs to be installed."""
