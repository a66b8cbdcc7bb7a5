-- The inspections of the `chosen` parts, with the fields of `PartInspection`.
SELECT * EXCLUDE (document, node, turn) FROM part_verdicts SEMI JOIN chosen USING (part) ORDER BY turn
