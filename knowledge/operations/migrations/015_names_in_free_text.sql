-- When the call was last passed on.
ALTER TABLE stop_calls ADD COLUMN heard_at TEXT NOT NULL DEFAULT '';
UPDATE stop_calls SET heard_at = at;

-- The one change that the register allows: an erased member's name is struck from free text that an entry quotes.
DROP TRIGGER register_is_never_changed;

CREATE TRIGGER register_is_never_changed
BEFORE UPDATE OF id, day_id, number, at, meet_time, person_id, post, kind, train, start, "end", deviation, stated,
    corrects, order_number, trains ON register
BEGIN SELECT RAISE(ABORT, 'the register is append-only'); END;

CREATE TRIGGER only_names_are_struck BEFORE UPDATE OF text ON register
WHEN new.text NOT GLOB '*”*raderad person [0-9]*”*' OR old.kind NOT IN
    ('word', 'note', 'fault', 'incident', 'delay', 'alarm', 'alarm_more', 'alarm_answer', 'stop_call', 'stop_answer')
BEGIN SELECT RAISE(ABORT, 'the register is append-only'); END;
