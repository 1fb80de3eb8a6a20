-- When the call was last passed on.
ALTER TABLE stop_calls ADD COLUMN heard_at TEXT NOT NULL DEFAULT '';
UPDATE stop_calls SET heard_at = at;
