"""The release's version. pyproject.toml reads it from here, so a checkout knows it too."""

VERSION = "0.1.0"
