"""One module a subject. A module's `ENTRIES` are all that it takes to be asked about, and listed in help."""
