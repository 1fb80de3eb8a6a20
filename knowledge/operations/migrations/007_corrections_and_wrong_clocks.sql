-- The number of the entry that a correction is about. Its `stated` is the corrected time, if it gives one.
ALTER TABLE register ADD COLUMN corrects INTEGER;

-- The order that the entry issues, acknowledges or hands over.
ALTER TABLE register ADD COLUMN order_number INTEGER;

-- The trains that it stands under, as a JSON list. NULL means `train` alone.
ALTER TABLE register ADD COLUMN trains TEXT;

-- Earlier entries have all that in their words. Only what was empty is filled in.
DROP TRIGGER register_is_never_changed;

UPDATE register SET corrects = CAST(substr(text, length('Rättelse till anteckning ') + 1) AS INTEGER)
WHERE kind = 'correction';

UPDATE register SET stated = replace(substr(text, -5), '.', ':')
WHERE kind = 'correction'
  AND replace(replace(text, 'kl. ', ''), 'kl ', '')
      GLOB 'Rättelse till anteckning ' || corrects || ': [Tt]iden ska vara [0-2][0-9][:.][0-5][0-9]'
  AND substr(text, -5, 2) < '24';

UPDATE register SET order_number = CAST(substr(text, instr(text, ' nr ') + 4) AS INTEGER)
WHERE kind IN ('order', 'receipt', 'handed');

UPDATE register SET trains = (
    SELECT CASE WHEN form = 'S9' AND NOT EXISTS (SELECT 1 FROM json_each(orders.trains) WHERE value = json_extract(answers, '$.other'))
                THEN json_insert(orders.trains, '$[#]', json_extract(answers, '$.other'))
                ELSE orders.trains END
    FROM orders JOIN days USING (railway)
    WHERE days.id = register.day_id AND orders.number = register.order_number
)
WHERE kind IN ('order', 'receipt');

UPDATE register SET trains = json_array(substr(post, instr(post, ' ') + 1))
WHERE kind = 'receipt' AND (post GLOB 'förare *' OR post GLOB 'tågbefälhavare *');

CREATE TRIGGER register_is_never_changed BEFORE UPDATE ON register
BEGIN SELECT RAISE(ABORT, 'the register is append-only'); END;

-- A day that a wrong clock began, and whose entries have been copied to the day that it broke off.
ALTER TABLE days ADD COLUMN merged_into INTEGER REFERENCES days;

-- The day's date before the computer's clock was last set back, and by how much that was.
ALTER TABLE days ADD COLUMN former_date TEXT;
ALTER TABLE days ADD COLUMN set_back_seconds INTEGER;

CREATE INDEX days_merged ON days (merged_into) WHERE merged_into IS NOT NULL;
