"""The page's grids, and the callbacks that fill them."""
