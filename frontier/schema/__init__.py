"""Each setting, edit and request, declared once.

A declaration is an annotated field: its name, type and default are the field's, and a `Setting`
holds its check, unit, label and help. Flags, options of `load`, the page's fields, the stored form,
OpenAPI and the docs' reference tables are all derived from it. See docs/development.md.
"""
