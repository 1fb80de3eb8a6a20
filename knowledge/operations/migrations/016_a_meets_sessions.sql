-- Each session of a meet is a day of its own. They count from 1, and a day that is not divided has 0.
ALTER TABLE days ADD COLUMN session INTEGER NOT NULL DEFAULT 0;
-- The weekday that the meet clock has been set to. 0 is Monday.
ALTER TABLE days ADD COLUMN weekday INTEGER;

-- The minute that a new session goes back to, the second when the clock stops, and why it stands.
ALTER TABLE clocks ADD COLUMN start_minute INTEGER;
ALTER TABLE clocks ADD COLUMN end_seconds REAL;
ALTER TABLE clocks ADD COLUMN reason TEXT NOT NULL DEFAULT '';
