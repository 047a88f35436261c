"""The Dash page and its servers. assets/ has the page's scripts."""
