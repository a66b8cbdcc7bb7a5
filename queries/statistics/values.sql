-- The readings: a row for each characteristic, plant, feature, reading and set of limits,
-- with its values in order of time, file and place. Follows selection.sql. The characteristics are
-- dealt into $slices, of which this is one $slice.
, drawn AS (
  SELECT hash(requirement) AS requirement, unit, si_factor, lower_si, upper_si, if(whole_callout IS NULL, designator, NULL) AS balloon,
    as_number(lower) AS lower, as_number(upper) AS upper,
    -- Only a temperature has an offset; it is what the factor leaves unexplained.
    round(coalesce(target_si / si_factor - as_number(target), lower_si / si_factor - as_number(lower),
      upper_si / si_factor - as_number(upper), 0), 6) AS "offset"
  FROM requirements
), segment_items AS (
  SELECT requirement, min(item) AS item FROM items WHERE requirement != nominal GROUP BY requirement
), subgroups AS (
  SELECT measurement, min(subgroup) AS subgroup FROM (
    SELECT unnest(measurements) AS measurement, subgroup FROM (
      SELECT measurements, row_number() OVER (ORDER BY is_cut, document, owner, position)::INTEGER AS subgroup FROM (
        SELECT false AS is_cut, document, NULL AS owner, position, measurements FROM study_subgroups WHERE len(measurements) > 1
        UNION ALL
        -- A study may give only a size, by which its one list is cut.
        SELECT true, document, statistics, first, measurements[first:first + size - 1] FROM (
          SELECT document, statistics, measurements, size, unnest(generate_series(1, len(measurements), size)) AS first
          FROM (SELECT *, as_integer(subgroup_size) AS size FROM study_statistics ANTI JOIN study_subgroups USING (statistics))
          WHERE size > 1))))
  GROUP BY measurement
), skipped AS MATERIALIZED (
  SELECT results, record, item, feature, position FROM measurements
  WHERE audited(document) AND (status = 'SYSERROR' OR first_reading IS NULL AND value_si IS NULL AND as_number(value) IS NULL)
), gaps AS MATERIALIZED (
  -- A value that was skipped keeps its place among those of its part, unless its inspection has no other.
  SELECT hash(i.item_number, s.feature, whole.plant, coalesce(own.part, whole.part)) AS spot,
    list(coalesce(own.turn, whole.turn)::BIGINT << 32 | s.position) AS places
  FROM skipped s
  SEMI JOIN (FROM measurements WHERE audited(document) AND status IS DISTINCT FROM 'SYSERROR'
    AND (first_reading IS NOT NULL OR value_si IS NOT NULL OR as_number(value) IS NOT NULL)) m
    ON hash(m.results, m.record, m.item, m.feature) = hash(s.results, s.record, s.item, s.feature)
  JOIN numbered i ON i.item = hash(s.item)
  JOIN (FROM chosen WHERE record IS NULL) whole ON whole.results = hash(s.results)
  LEFT JOIN chosen own ON own.results = whole.results AND own.record = hash(s.record)
  WHERE coalesce(own.wanted, true)
  GROUP BY spot
), taken AS (
  SELECT i.item_number, whole.plant, r.feature, r.path, r.position, r.bonus, g.subgroup, q.balloon,
    coalesce(own.number, whole.number) AS number, coalesce(own.turn, whole.turn) AS turn,
    coalesce(r.status IN ('FAIL', 'REWORK'), false) OR r.conformance = 'outside' AS failed,
    r.conformance = 'undecided' AS undecided, if(r.value_si IS NULL, r.value, NULL) AS text,
    coalesce(r.value_si IS NOT NULL AND q.si_factor != 0, false) AS in_si,
    if(in_si, NULL, r.unit) AS written_unit,
    if(in_si, {'name': q.unit, 'factor': q.si_factor, 'offset': q."offset"}, NULL) AS scale,
    -- An angle was held against its limits some full turns on.
    if(in_si AND abs(r.lower_si - q.lower_si) > 6 AND r.kind LIKE 'Ang%', r.lower_si - q.lower_si, 0) AS turned,
    if(in_si, r.value_si - turned, as_number(r.value)) AS x,
    CASE WHEN r.conformance = 'untoleranced' THEN NULL WHEN in_si THEN if(turned = 0, r.lower_si, q.lower_si)
      WHEN q.unit = r.unit THEN q.lower END AS low,
    CASE WHEN r.conformance = 'untoleranced' THEN NULL WHEN in_si THEN if(turned = 0 AND r.bonus IS NULL, r.upper_si, q.upper_si)
      WHEN q.unit = r.unit THEN q.upper END AS high,
    in_si AND r.kind LIKE 'Ang%' AND turned = 0 AND (r.reason LIKE '%full turn%'
      OR q.si_factor != 1 AND r.conformance = 'outside' AND abs(x - (low + high) / 2) > pi() AND abs(high) < 7) AS is_astray,
    len([p FOR p IN gap.places IF p < (coalesce(own.turn, whole.turn)::BIGINT << 32 | r.position)])::INTEGER AS skips,
    CASE WHEN whole.number IS NULL OR NOT own.wanted OR r.value IS NULL AND r.value_si IS NULL THEN 'no value to take'
      WHEN i.item IS NULL THEN 'the characteristic item is not in the store'
      WHEN r.status = 'SYSERROR' OR NOT abs(x) < 1e100 OR NOT abs(r.value_si / q.si_factor) < 1e100 AND in_si THEN 'an error of the measuring system'
      WHEN r.path LIKE '%PointDeviations%' THEN 'the deviation of a single point of a profile'
      WHEN r.value_si IS NULL AND r.unit IS NULL AND (x IS NULL OR r.kind = 'UserDefinedAttribute') THEN 'an attribute, not a quantity'
      WHEN x IS NULL THEN 'not a number'
      WHEN r.value_si IS NULL AND r.unit IS NULL THEN 'a number with no unit'
    END AS left_out
  FROM readings r
  LEFT JOIN segment_items s ON s.requirement = r.requirement
  LEFT JOIN numbered i ON i.item = hash(if(r.path LIKE '%Segment%', coalesce(s.item, r.item), r.item))
  LEFT JOIN (FROM chosen WHERE record IS NULL) whole ON whole.results = hash(r.results)
  LEFT JOIN chosen own ON own.results = whole.results AND own.record = hash(r.record)
  LEFT JOIN drawn q ON q.requirement = hash(r.requirement)
  LEFT JOIN subgroups g ON g.measurement = r.measurement
  LEFT JOIN gaps gap ON gap.spot = hash(i.item_number, r.feature, whole.plant, coalesce(own.part, whole.part))
  WHERE audited(r.document) AND (i.item IS NOT NULL OR NOT $by_characteristic)
), grouped AS (
  SELECT item_number, plant, feature, path, left_out, written_unit, in_si, min(balloon) AS balloon,
    min(low) AS lower, min(high) AS upper, min(scale) AS scale, count(bonus) AS bonuses, count(subgroup) AS subgrouped,
    count(*) FILTER (undecided) AS undecided,
    min({'number': number, 'position': position, 'text': text}) FILTER (left_out = 'not a number') AS example,
    max(skips) AS most_skips, coalesce(bool_or(is_astray), false) AS may_wrap,
    list({'place': turn::BIGINT << 32 | position, 'x': x, 'code': number * 2 + coalesce(failed, false)::INTEGER, 'subgroup': subgroup, 'skips': skips}) AS unsorted
  FROM taken
  -- Filtered any earlier, DuckDB takes the readings for the smaller side of each join, and holds them all.
  WHERE left_out IS DISTINCT FROM 'no value to take'
    AND ($slices = 1 OR coalesce(item_number, 0) % $slices = $slice)
  -- Single precision keeps together limits that differ by the noise of a change of units.
  GROUP BY item_number, plant, feature, path, left_out, written_unit, in_si, TRY_CAST(low AS FLOAT), TRY_CAST(high AS FLOAT)
)
SELECT n.key, n.twin, n.item, n.joined_by, coalesce(g.balloon, n.designator) AS designator, n.name, n.kind,
  g.plant, g.feature, g.path, g.left_out, g.written_unit, g.lower, g.upper, g.scale, g.bonuses, g.may_wrap, g.undecided, g.example,
  [p.x FOR p IN g.points] AS "values",
  -- Twice the number in `part_inspections`, and one more for a value that failed or is outside.
  [p.code FOR p IN g.points] AS codes,
  if(g.subgrouped > 0, [p.subgroup FOR p IN g.points], NULL) AS subgroups,
  -- For each value, how many of its part were skipped before it.
  if(g.most_skips > 0, [coalesce(p.skips, 0) FOR p IN g.points], NULL) AS skips
FROM (SELECT * EXCLUDE (unsorted), list_sort(unsorted) AS points FROM grouped) g LEFT JOIN named n USING (item_number)
