"""Words, numbers and places, read into typed values."""
