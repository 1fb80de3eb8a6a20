"""Posts, train reports, hinder, keys, the clock and the register."""
