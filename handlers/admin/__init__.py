"""Members and books."""
