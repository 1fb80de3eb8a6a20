"""Pictures, PDFs and spreadsheets. A handler only describes one; drawing it is slow, and done outside."""
