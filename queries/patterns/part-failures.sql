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
  SELECT f.node, f.failure, w.results, w.record, w.verdict, f.taken_from AS begun, f.taken_until AS ended,
    w.taken_from AS begun2, w.taken_until AS ended2, if(w.document = f.document, w.place > f.place, NULL) AS listed_later
  FROM failing f JOIN part_verdicts w ON w.part = f.part AND w.inspection != f.inspection
), passed_again AS MATERIALIZED (
  SELECT m.*, characteristic, label, sibling FROM (
    SELECT results, record, feature, taken_from, taken_until, count_on_item, count_on_feature,
      unnest(list_prepend(item, also_measures)) AS item
    FROM measurements
    WHERE status = 'PASS' AND failures IS NULL AND results IN (SELECT results FROM other_inspections)
  ) m LEFT JOIN items USING (item)
), other_passes AS (
  -- Where times overlap or are missing, the order of one file decides, unless a start or an end speaks against it.
  SELECT node, failure, CASE
    WHEN begun2 > ended THEN true
    WHEN ended2 < begun THEN false
    WHEN listed_later AND coalesce(begun2 >= begun, true) AND coalesce(ended2 >= ended, true) THEN true
    WHEN NOT listed_later AND coalesce(begun2 <= begun, true) AND coalesce(ended2 <= ended, true) THEN false
  END AS later
  FROM (
    SELECT node, failure, listed_later, begun, ended, begun2, ended2 FROM other_inspections WHERE failure = node AND verdict = 'PASS'
    UNION ALL
    SELECT o.node, o.failure, o.listed_later, coalesce(m.taken_from, o.begun), coalesce(m.taken_until, m.taken_from, o.ended),
      coalesce(j.taken_from, o.begun2), coalesce(j.taken_until, j.taken_from, o.ended2)
    FROM other_inspections o
    JOIN measurements m ON m.measurement = o.failure AND audited(m.document)
    JOIN passed_again j ON j.results = o.results AND j.record = o.record
    LEFT JOIN items i ON i.item = m.item
    WHERE if(m.feature IS NULL OR j.feature IS NULL, coalesce(j.count_on_item, 1) >= coalesce(m.count_on_item, 1),
      m.feature = j.feature AND coalesce(j.count_on_feature, 1) >= coalesce(m.count_on_feature, 1)) AND
      -- include same-characteristic
  )
), part_failures AS (
  SELECT f.*, count(*) FILTER (NOT later) = 0 AS at_first, count(*) FILTER (later) = 0 AS stands
  FROM failing f LEFT JOIN other_passes USING (node, failure) GROUP BY ALL
)
