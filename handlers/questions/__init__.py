"""Reference answers: pure functions of a request and a book. One file a subject."""
