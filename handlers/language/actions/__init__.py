"""The typed actions, each with the words that it is read from."""
