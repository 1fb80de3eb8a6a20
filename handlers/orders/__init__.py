"""The order forms, and what is done with an order once issued."""
