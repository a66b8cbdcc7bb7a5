-- What the other files of this folder are about; it is put before each of them.
-- $results, $records and $characteristics each narrow it, if their flag is set. $outside has
-- the parts of a batch that are not in the period.
WITH chosen AS MATERIALIZED (
  SELECT hash(p.results) AS results, if(p.record IS NULL, NULL, hash(p.record)) AS record, p.number, p.turn,
    hash(p.part) AS part, p.parts, coalesce(a.plant, p.plant) AS plant,
    p.record IS NULL OR (NOT $by_record OR p.record IN (SELECT unnest($records)))
      AND p.results || ' ' || p.record NOT IN (SELECT unnest($outside) UNION ALL SELECT results || ' ' || record FROM replaced_verdicts) AS wanted
  FROM part_inspections p
  LEFT JOIN (SELECT unnest($spellings) AS spelling, unnest($plants) AS plant) a ON a.spelling = p.plant
  WHERE NOT $by_results OR p.results IN (SELECT unnest($results))
), twins AS (
  -- Items of one file that share a balloon or a nominal's UUID are told apart by name and order.
  SELECT hash(item) AS item_hash, sibling AS twin FROM items WHERE sibling IS NOT NULL
  QUALIFY count(*) OVER (PARTITION BY document, characteristic) > 1
), keyed AS NOT MATERIALIZED (
  SELECT item, name, designator, kind, twin,
    if($strict AND joined_by != 'uuid', item, characteristic) AS key,
    if($strict AND joined_by != 'uuid', 'item', joined_by) AS joined_by
  FROM items LEFT JOIN twins ON item_hash = hash(item)
  WHERE NOT $by_characteristic OR characteristic IN (SELECT unnest($characteristics))
), named AS (
  SELECT key, twin, hash(concat(key, ' ', twin)) AS item_number, min(item) AS item,
    min(joined_by) AS joined_by, min(designator) AS designator, min(kind) AS kind,
    if(twin IS NULL OR twin LIKE '% 1', min(name),
      concat(coalesce(min(name), min(kind)), ' (', split_part(twin, ' ', -1), ')')) AS name
  FROM keyed GROUP BY key, twin
), numbered AS MATERIALIZED (
  -- Where each file has its own items there are millions, and their IRIs would not fit in memory.
  SELECT hash(item) AS item, hash(concat(key, ' ', twin)) AS item_number FROM keyed
)
