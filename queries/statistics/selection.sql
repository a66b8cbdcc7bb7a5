-- What the other files of this folder are about; it is put before each of them.
-- $results, $records and $characteristics each narrow it, if their flag is set.
WITH chosen AS MATERIALIZED (
  SELECT p.results, p.record, p.number, p.turn, p.part, coalesce(a.plant, p.plant) AS plant,
    NOT $by_record OR p.record IS NULL OR p.record IN (SELECT unnest($records)) AS wanted
  FROM part_inspections p
  LEFT JOIN (SELECT unnest($spellings) AS spelling, unnest($plants) AS plant) a ON a.spelling = p.plant
  WHERE NOT $by_results OR p.results IN (SELECT unnest($results))
), keyed AS MATERIALIZED (
  SELECT item, requirement, nominal, name, designator, kind,
    if($strict AND joined_by != 'uuid', item, characteristic) AS key,
    if($strict AND joined_by != 'uuid', 'item', joined_by) AS joined_by,
    -- Items of one file that share a balloon or a nominal's UUID are told apart by name.
    if(sibling IS NOT NULL AND count(*) OVER (PARTITION BY document, characteristic) > 1, name, NULL) AS twin
  FROM items
  WHERE NOT $by_characteristic OR characteristic IN (SELECT unnest($characteristics))
), named AS MATERIALIZED (
  SELECT key, twin, row_number() OVER (ORDER BY key, twin)::INTEGER AS item_number, min(item) AS item,
    min(joined_by) AS joined_by, min(designator) AS designator, min(name) AS name, min(kind) AS kind
  FROM keyed GROUP BY key, twin
), numbered AS MATERIALIZED (
  SELECT k.item, k.requirement, k.nominal, n.item_number
  FROM keyed k JOIN named n ON n.key = k.key AND n.twin IS NOT DISTINCT FROM k.twin
)
