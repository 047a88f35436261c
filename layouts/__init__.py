"""The Dash page, one module a panel, and its servers. assets/page/ has the panels' scripts."""
