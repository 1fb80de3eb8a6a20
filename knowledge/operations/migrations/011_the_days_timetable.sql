-- The set of days that has been said to hold, in place of the calendar's.
ALTER TABLE days ADD COLUMN day_set TEXT NOT NULL DEFAULT '';
-- The calendar's date when that was said, which after midnight is the next traffic day's.
ALTER TABLE days ADD COLUMN day_set_date TEXT;
