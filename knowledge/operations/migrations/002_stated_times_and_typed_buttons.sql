-- When it happened by the reporter's word, as HH:MM on the clock then in use. NULL means when it was entered.
ALTER TABLE register ADD COLUMN stated TEXT;

-- The typed request that a button carries, as JSON. Without one, its text is read as if typed.
ALTER TABLE buttons ADD COLUMN request TEXT;
