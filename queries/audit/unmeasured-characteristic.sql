-- question = "Which planned characteristics were not measured on a part?"
-- rule = "unmeasured-characteristic"
-- severity = "warning"
-- meaning = """
-- A characteristic that the plan requires was measured neither in these results nor in others on
-- the same part. What a later issue replaces does not count. NOT_ANALYZED or SYSERROR with no value
-- is not measured. With no plan, the items in
-- the document that the results depend on count as required. A partial inspection (PartialInspection,
-- FAI_Partial, KPC), a conditional step, and a plan whose items cannot be paired with the measured
-- ones, are undecided.
-- """
WITH inspected AS MATERIALIZED (
  FROM results WHERE audited(document) AND status IS DISTINCT FROM 'NOT_MEASURED'
),
-- include due-items
, members AS MATERIALIZED (
  SELECT results, record, coalesce(part, record) AS part, product, serial, of_many
  FROM (SELECT results, unnest(coalesce(records, [results])) AS record, len(records) > 1 AS of_many FROM results WHERE audited(document))
  ANTI JOIN replaced_verdicts USING (results, record) LEFT JOIN part_records USING (record)
), taken AS NOT MATERIALIZED (
  SELECT document, results, record, unnest(list_prepend(item, also_measures)) AS item
  FROM measurements ANTI JOIN replaced_verdicts USING (results, record) WHERE not_measured IS NULL
), missed AS MATERIALIZED (
  SELECT results, source, item, required, NULL AS only_on
  FROM due ANTI JOIN (FROM taken WHERE audited(document)) USING (results, item)
  UNION ALL
  -- Results on several like parts: what was measured on one is due on the others.
  SELECT results, NULL, item, NOT EXISTS (FROM results r, plans p WHERE r.results = m.results
    AND p.plan = r.plans[1] AND NOT coalesce(list_contains(p.required_items, m.item), false)), record
  FROM (
    SELECT results, item, product, list(DISTINCT record) AS measured_on
    FROM measurements JOIN (FROM members WHERE of_many) USING (results, record)
    WHERE audited(document) AND NOT ends_with(item, '/absent') GROUP BY ALL
  ) m JOIN members p USING (results)
  WHERE p.product IS NOT DISTINCT FROM m.product AND measured_on != [record]
    AND (record, item) NOT IN (SELECT (record, item) FROM taken SEMI JOIN (FROM members WHERE of_many) USING (record))
), on_part AS MATERIALIZED (
  -- All that was measured in those results, and in any others on their parts.
  SELECT DISTINCT owner, item, characteristic, label, sibling, name, lower_si, upper_si FROM (
    SELECT results AS owner, item FROM taken WHERE audited(document) AND results IN (SELECT results FROM missed)
    UNION ALL
    SELECT part, item FROM taken JOIN part_records USING (record)
    WHERE part IN (SELECT part FROM members SEMI JOIN missed USING (results))
  ) LEFT JOIN items USING (item)
), lacking AS (
  SELECT DISTINCT m.results, m.item, m.required, if(only_on IS NULL, NULL, p.serial) AS serial, only_on
  FROM missed m JOIN members p ON p.results = m.results AND p.record = coalesce(only_on, p.record)
  LEFT JOIN items i ON i.item = m.item AND audited(i.document)
  WHERE (only_on IS NOT NULL OR NOT EXISTS (
    FROM on_part j WHERE j.owner = if(of_many, m.results, p.part) AND j.characteristic = i.characteristic
      -- An item with no UUID of its own may share its characteristic with its neighbours, so where
      -- the results use this very item, it is told from them.
      AND (i.sibling IS NULL OR i.document IS DISTINCT FROM m.source OR i.identifiers IS NOT NULL OR j.sibling = i.sibling)
  )) AND NOT EXISTS (
    FROM on_part j WHERE of_many AND j.owner = p.part AND
      -- include same-characteristic
  )
)
SELECT DISTINCT ON (results, message, undecided) results AS subject, r.line, results, only_on AS record, i.characteristic,
  concat(coalesce(i.name, i.kind, 'a characteristic'), ' (' || nullif(i.designator, coalesce(i.name, '')) || ')', ' on ' || i.feature,
    ' is planned and was not measured') AS gist,
  concat(gist, ' on ' || m.serial) AS message,
  CASE WHEN i.kind IS NULL THEN 'the plan or its items are not in the store'
    WHEN partial_inspection IS NOT NULL OR list_has_any(inspection_modes, ['FAI_Partial', 'KPC']) THEN 'a partial inspection'
    WHEN NOT required THEN 'a conditional step of the plan'
    WHEN i.identity = i.item AND NOT list_contains(items_from, i.document) AND NOT EXISTS (
      FROM (SELECT unnest(r.items_from) AS document) JOIN items j USING (document) WHERE j.characteristic = i.characteristic
    ) THEN 'no UUID ties the plan''s item to the measured ones' END AS undecided
FROM lacking m JOIN results r USING (results) LEFT JOIN items i ON i.item = m.item AND audited(i.document)
WHERE m.item IS NOT NULL OR cites_plan IS NOT NULL OR results IN (SELECT results FROM measurements WHERE audited(document))
ORDER BY i.characteristic
