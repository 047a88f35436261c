"""Studies: a problem as an analyst keeps it, with its edits, its stored form, and examples."""
