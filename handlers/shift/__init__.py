"""Running a line together: posts, orders with receipts, and train reporting."""
