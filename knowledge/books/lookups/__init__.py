"""What a book's tables say about a route, a train or a time."""
