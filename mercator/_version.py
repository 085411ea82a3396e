"""The one home of the version number."""

VERSION = __version__ = "0.1.0"
