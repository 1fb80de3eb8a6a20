"""What the pages show of a railway. Nothing here changes it."""
