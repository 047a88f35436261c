"""Results as tables, CSV, JSON, workbooks and HTML reports, and the template for input."""
