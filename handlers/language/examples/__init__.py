"""Wordings that are learnt from examples: the learner, and one text file for each task."""
