"""The form engine and its kinds of field."""
