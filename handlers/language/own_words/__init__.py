"""A report in the speaker's own words, read by what they may do now."""
