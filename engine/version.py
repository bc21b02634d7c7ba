"""The release number, read by the build and shown in the window."""

__version__ = "1.0.0"
