"""Say: a reply's parts, its wording and its sources."""
