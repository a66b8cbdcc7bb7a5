-- question = "Which statuses contradict their readings?"
-- rule = "verdict-mismatch"
-- severity = "error"
-- meaning = """
-- A measurement or composite segment has a reading outside its limits, and a status other than FAIL
-- or REWORK; or it has the status FAIL, and all its readings are inside; or a segment failed and the
-- measurement did not. [Conformance](conformance.md) says how readings are judged.
-- """
WITH contradicted AS (
  SELECT m.*, i.characteristic,
    concat(coalesce(i.name, m.kind, 'a characteristic'), ' (' || nullif(i.designator, coalesce(i.name, '')) || ')', ' on ' || m.feature) AS label
  FROM measurements m LEFT JOIN items i ON i.item = m.item AND audited(i.document)
  WHERE audited(m.document) AND m.contradiction IS NOT NULL
)
SELECT measurement AS subject, m.line, results, record, p.serial, characteristic,
  label || ' is ' || contradiction AS message, label || ' has a status that its readings contradict' AS gist
FROM contradicted m LEFT JOIN records p USING (record)
UNION ALL BY NAME
SELECT measurement AS subject, results, record, reason AS undecided
FROM measurements WHERE audited(document) AND conformance = 'undecided' AND reason IS NOT NULL
UNION ALL BY NAME
SELECT measurement AS subject, results, record, unnest(unchecked) AS undecided
FROM measurements WHERE audited(document) AND unchecked IS NOT NULL
