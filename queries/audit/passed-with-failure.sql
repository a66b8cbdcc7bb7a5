-- question = "Which parts passed although a characteristic failed?"
-- rule = "passed-with-failure"
-- severity = "error"
-- meaning = """
-- Results have the status PASS and hold a failed measurement; or a part has the status PASS, there or
-- in a later inspection, and a measurement on it failed. Only a later pass of the same characteristic
-- clears that. A measurement has failed if it, or one of its segments, is FAIL or REWORK. So
-- has a group of characteristics with that status, in results that passed or whose parts all did.
-- """
WITH inspected AS MATERIALIZED (
  SELECT results, line, status, records, failed_groups FROM results WHERE audited(document)
), in_passed AS (
  SELECT measurement FROM measurements SEMI JOIN (FROM inspected WHERE status = 'PASS') USING (results)
  WHERE audited(document) AND failures IS NOT NULL
  UNION
  SELECT failure FROM part_failures f JOIN verdicts v USING (node) JOIN records own ON own.record = f.record
  JOIN (SELECT measurement AS failure, taken_from AS stamp, taken_until AS last_stamp FROM measurements
    WHERE audited(document) AND failures IS NOT NULL) USING (failure)
  WHERE cleared_by IS NULL AND (f.record != f.results AND own.status = 'PASS' OR EXISTS (
    FROM part_verdicts w JOIN verdicts t USING (node) JOIN records p ON p.record = w.record
    WHERE w.part = f.part AND w.replaced_by IS NULL AND p.status = 'PASS' AND (t.taken_from > coalesce(stamp, v.taken_from)
      OR t.taken_until > coalesce(last_stamp, stamp, v.taken_until))))
), all_parts_passed AS (
  SELECT results FROM (SELECT results, unnest(records) AS record FROM inspected WHERE failed_groups IS NOT NULL)
  LEFT JOIN records p USING (record) GROUP BY results HAVING bool_and(p.status IS NOT DISTINCT FROM 'PASS')
), failed AS (
  -- Where results hold several parts, each has its own finding.
  SELECT results, if(r.records != [m.record], p.serial, NULL) AS serial, if(r.records != [m.record], m.record, NULL) AS record,
    concat(coalesce(i.name, i.kind, 'a characteristic'), ' (' || nullif(i.designator, coalesce(i.name, '')) || ')', ' on ' || m.feature) AS label
  FROM measurements m ANTI JOIN replaced_verdicts USING (results, record) JOIN in_passed USING (measurement) JOIN inspected r USING (results)
  LEFT JOIN records p USING (record) LEFT JOIN items i ON i.item = m.item AND audited(i.document)
  WHERE audited(m.document)
  UNION ALL
  SELECT results, NULL, NULL, unnest(failed_groups) FROM inspected WHERE status = 'PASS' OR results IN (FROM all_parts_passed)
)
SELECT results AS subject, line, results, record, serial,
  concat(if(status = 'PASS', 'the inspection', 'the part'), ' passed, but ', min(label),
    ' and ' || nullif(count(*) - 1, 0) || ' more', ' failed') AS message,
  'a part passed although a characteristic failed' AS gist
FROM failed JOIN inspected USING (results) GROUP BY results, line, status, record, serial
