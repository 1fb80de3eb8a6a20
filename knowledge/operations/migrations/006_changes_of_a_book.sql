-- A place keeps its identity when it is renamed. `name` is what it was called in the register's entries up to and
-- including `last_entry`, and `now` what it is called in the book in use.
CREATE TABLE former_names (
    railway    TEXT NOT NULL,
    name       TEXT NOT NULL,
    last_entry INTEGER NOT NULL,
    now        TEXT NOT NULL,
    PRIMARY KEY (railway, name, last_entry)
) WITHOUT ROWID;

-- Where an order applies since its book changed. The order itself stays as it was issued.
CREATE TABLE carried_orders (
    order_id INTEGER PRIMARY KEY REFERENCES orders,
    places   TEXT NOT NULL,
    answers  TEXT NOT NULL,
    post     TEXT NOT NULL
);

-- What one process has to tell the users of another realm. That realm's door takes it from here.
CREATE TABLE waiting_notices (
    id      INTEGER PRIMARY KEY,
    realm   TEXT NOT NULL,
    user_id TEXT NOT NULL,
    name    TEXT NOT NULL,
    text    TEXT NOT NULL
);

-- The id of the version that the preview was against, and the number of the one that the files are a copy of.
ALTER TABLE pending_imports ADD COLUMN base INTEGER NOT NULL DEFAULT 0;
ALTER TABLE pending_imports ADD COLUMN restores INTEGER NOT NULL DEFAULT 0;

CREATE INDEX book_versions_by_book ON book_versions (book_id, id, imported_at);
