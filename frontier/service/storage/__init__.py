"""The store of saved frontiers, links and uploads, in a directory or in Redis."""
