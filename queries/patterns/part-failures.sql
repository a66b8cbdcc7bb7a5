-- `part_failures` has each `failure` that an audited verdict rests on: a measurement, else the verdict's
-- own `node`. It came `at_first` if its characteristic had not passed before, and it `stands` unless
-- that passed later. The pattern `other-pass` says the same in SPARQL.
part_verdicts AS MATERIALIZED (
  SELECT v.*, r.inspection, p.part, p.status AS record_status
  FROM verdicts v JOIN results r USING (results) JOIN part_records p USING (record)
  WHERE p.part IN (
    SELECT part FROM part_records SEMI JOIN (FROM verdicts WHERE audited(document) AND failed IS NOT NULL) USING (record)
  )
), failing AS MATERIALIZED (
  SELECT * EXCLUDE (failed), unnest(failed) AS failure FROM part_verdicts WHERE audited(document)
), other_inspections AS MATERIALIZED (
  -- The order is that of time, else that of one file.
  SELECT f.node, f.failure, w.results, w.record, w.verdict,
    CASE WHEN w.time_utc != f.time_utc THEN w.time_utc > f.time_utc WHEN w.document = f.document THEN w.place > f.place END AS later
  FROM failing f JOIN part_verdicts w ON w.part = f.part AND w.inspection != f.inspection
), passed_again AS MATERIALIZED (
  SELECT m.*, characteristic, label, sibling FROM (
    SELECT results, record, feature, unnest(list_prepend(item, also_measures)) AS item FROM measurements
    WHERE status = 'PASS' AND failures IS NULL AND results IN (SELECT results FROM other_inspections)
  ) m LEFT JOIN items USING (item)
), other_passes AS (
  SELECT node, failure, later FROM other_inspections WHERE failure = node AND verdict = 'PASS'
  UNION ALL
  SELECT o.node, o.failure, o.later FROM other_inspections o
  JOIN measurements m ON m.measurement = o.failure AND audited(m.document)
  JOIN passed_again j ON j.results = o.results AND j.record = o.record
  LEFT JOIN items i ON i.item = m.item
  WHERE coalesce(m.feature = j.feature, true) AND
    -- include same-characteristic
), part_failures AS (
  SELECT f.*, count(*) FILTER (NOT later) = 0 AS at_first, count(*) FILTER (later) = 0 AS stands
  FROM failing f LEFT JOIN other_passes USING (node, failure) GROUP BY ALL
)
