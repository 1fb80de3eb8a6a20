"""One form engine; each form is a declaration in a module of its own, listed in its `ENTRIES`."""
