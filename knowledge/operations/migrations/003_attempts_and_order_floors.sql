-- How many runs of the server have begun on the update without finishing it.
ALTER TABLE inbox ADD COLUMN attempts INTEGER NOT NULL DEFAULT 0;

-- In order of arrival, which the reports of different stations must keep.
DROP INDEX inbox_waiting;
CREATE INDEX inbox_waiting ON inbox (id, user_id) WHERE payload IS NOT NULL;

-- After a restore: the highest order number that may have been handed out. The railway '' stands for every one.
CREATE TABLE order_floors (
    railway TEXT PRIMARY KEY,
    number  INTEGER NOT NULL
) WITHOUT ROWID;
