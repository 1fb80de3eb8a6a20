"""A book's facts in words, for the questions, the train check and the shift alike."""
