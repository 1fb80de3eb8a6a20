-- Whom the button was offered to. It may hold their own words, which go when they are forgotten.
ALTER TABLE buttons ADD COLUMN user_id TEXT NOT NULL DEFAULT '';
