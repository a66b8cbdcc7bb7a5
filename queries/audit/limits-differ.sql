-- question = "Which characteristics have different limits at different plants?"
-- rule = "limits-differ"
-- severity = "warning"
-- meaning = """
-- One characteristic, known by its UUID or by its product and balloon, has different limits,
-- segments, datums or modifiers at two plants. Each measurement to the wider limits is reported; if
-- neither is wider, those of both plants. Plans that a later revision has superseded are left out,
-- and so are differences below a thousandth of the tolerance. Without a UUID, limits that both
-- plants have used count as a revision.
-- """
WITH replaced AS (SELECT unnest(replaces) AS old, coalesce(qpid, plan) AS current FROM plans),
relied_on AS MATERIALIZED (
  SELECT results, cites_plan AS name, true AS is_plan FROM results
  UNION SELECT results, unnest(items_from), false FROM results
  UNION SELECT results, coalesce(qpid, plan), true FROM (SELECT results, unnest(plans) AS plan FROM results) JOIN plans USING (plan)
), superseded AS (
  SELECT results FROM relied_on r
  JOIN (SELECT old, old AS name FROM replaced UNION SELECT qpid, unnest(list_prepend(document, holds)) FROM documents) USING (name)
  JOIN replaced n USING (old)
  -- A new plan may go on using the items of the old one, and a new document the old plan.
  WHERE NOT EXISTS (FROM relied_on u WHERE u.results = r.results AND u.is_plan AND u.name = n.current)
), demands AS MATERIALIZED (
  SELECT i.document, i.item, i.characteristic, i.joined_by, if(i.joined_by = 'uuid', '', coalesce(i.sibling, '')) AS sibling,
    coalesce(i.lower_si, -1e30) AS lower, coalesce(i.upper_si, 1e30) AS upper,
    n.rough_digest AS rest, coalesce(n.further_width_si, 1e30) AS width
  FROM items i JOIN requirements n ON n.requirement = i.nominal
  WHERE i.joined_by != 'item' AND (SELECT min(plant) != max(plant) FROM results)
), used AS MATERIALIZED (
  SELECT DISTINCT d.* EXCLUDE (document, item), s.plant FROM demands d JOIN (
    SELECT DISTINCT unnest(items_from) AS document, plant FROM copies ANTI JOIN superseded USING (results)
    WHERE plant IS NOT NULL AND replaced_by IS NULL
  ) s USING (document)
), pairs AS (
  SELECT a.*, b.plant AS other_plant,
    1e-3 * if(b.lower > -1e30 AND b.upper < 1e30, b.upper - b.lower, 1e-3 * abs(if(b.upper < 1e30, b.upper, b.lower))) AS slack,
    abs(a.lower - b.lower) > slack OR abs(a.upper - b.upper) > slack AS in_limits,
    (a.upper - b.upper) - (a.lower - b.lower) AS excess,
    -- Of two limits that are equally wide, the higher are reported.
    if(in_limits, if(abs(excess) > slack, excess > 0, a.upper > b.upper), a.rest != b.rest AND a.width >= 0.999 * b.width) AS is_wider,
    bool_or(NOT in_limits AND a.rest = b.rest) OVER (PARTITION BY a.characteristic, a.sibling, a.lower, a.upper, a.rest, a.plant, b.plant) AS is_shared
  FROM used a JOIN used b USING (characteristic, sibling) WHERE a.plant != b.plant
)
SELECT DISTINCT m.measurement AS subject, m.line, m.results, m.record, p.other_plant, p.characteristic,
  concat(coalesce(i.name, i.kind, 'a characteristic'), ' (' || nullif(i.designator, coalesce(i.name, '')) || ')', ' on ' || m.feature, ' has ', coalesce(
    if(p.in_limits, coalesce('the limits ' || q.lower || ' to ' || q.upper, 'the lower limit ' || q.lower, 'the upper limit ' || q.upper)
      || concat(' ' || q.unit, ' at ', p.plant, ', and different limits'), NULL),
    concat('the requirement ''', n.whole_callout, ''' at ', p.plant, ', and a different one')), ' at ', p.other_plant) AS message
FROM pairs p JOIN demands d USING (characteristic, sibling, lower, upper, rest)
JOIN measurements m ON m.item = d.item JOIN results r ON r.results = m.results AND r.plant = p.plant
JOIN items i ON i.item = d.item JOIN requirements n ON n.requirement = i.nominal LEFT JOIN requirements q ON q.requirement = i.requirement
WHERE p.is_wider AND (p.joined_by = 'uuid' OR NOT p.is_shared) AND audited(m.document)
ORDER BY subject, other_plant, message
