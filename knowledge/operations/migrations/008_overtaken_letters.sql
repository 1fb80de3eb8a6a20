-- A notice of danger has gone ahead of the letter, which must then say that it is the older.
ALTER TABLE outbox ADD COLUMN overtaken INTEGER NOT NULL DEFAULT 0;
