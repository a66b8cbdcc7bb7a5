-- The characteristics that failed or lay outside their limits, whether or not they have numbers.
-- Follows selection.sql.
, sound AS NOT MATERIALIZED (
  -- What the measuring system got wrong says nothing of the part.
  FROM measurements WHERE audited(document) AND (status IS DISTINCT FROM 'SYSERROR' OR failed_items IS NOT NULL)
), taken AS NOT MATERIALIZED (
  SELECT m.item, m.also_measures, m.failed_items, m.outside_items, m.not_measured, coalesce(own.number, whole.number) AS number,
    coalesce(own.part, whole.part) AS part
  FROM sound m
  JOIN (FROM chosen WHERE record IS NULL) whole ON whole.results = hash(m.results)
  LEFT JOIN chosen own ON own.results = whole.results AND own.record = hash(m.record)
  WHERE coalesce(own.wanted, true) AND (m.record IS NOT NULL OR whole.parts = 1)
  UNION ALL
  -- The measurements of a batch that name no part are dealt out among its parts.
  SELECT m.item, m.also_measures, m.failed_items, m.outside_items, m.not_measured, whole.number,
    hash(whole.part, row_number() OVER (
      PARTITION BY whole.number, m.item, m.feature
      ORDER BY m.failed_items IS NULL AND m.outside_items IS NULL, m.not_measured NULLS FIRST, m.position
    ) % whole.parts)
  FROM sound m JOIN (FROM chosen WHERE record IS NULL AND parts > 1) whole ON whole.results = hash(m.results)
  WHERE m.record IS NULL
), adverse AS MATERIALIZED (
  SELECT i.item_number, count(*) AS failures, count(DISTINCT part) AS parts, min(number) AS number,
    count(*) FILTER (NOT coalesce(list_contains(failed_items, blamed), false)) AS not_marked
  FROM (
    SELECT *, unnest(list_distinct(failed_items || outside_items)) AS blamed
    FROM (SELECT * REPLACE (coalesce(failed_items, []) AS failed_items, coalesce(outside_items, []) AS outside_items)
      FROM taken WHERE failed_items IS NOT NULL OR outside_items IS NOT NULL)
  ) t JOIN numbered i ON i.item = hash(t.blamed)
  GROUP BY i.item_number
), measured AS (
  SELECT i.item_number, count(DISTINCT part) AS parts
  FROM (
    SELECT item, part FROM taken WHERE not_measured IS NULL
    UNION ALL SELECT unnest(also_measures), part FROM taken WHERE also_measures IS NOT NULL
  ) t JOIN numbered i ON i.item = hash(t.item)
  WHERE i.item_number IN (SELECT item_number FROM adverse)
  GROUP BY i.item_number
)
SELECT n.key, n.item, n.designator, n.name, n.kind, a.failures, a.parts, a.not_marked, a.number,
  greatest(m.parts, a.parts) AS measured
FROM adverse a JOIN named n USING (item_number) LEFT JOIN measured m USING (item_number)
