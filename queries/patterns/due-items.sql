-- `due` has each item that the `inspected` results should measure, and whether it is `required`: those
-- of the plan that they cite, else of the plan beside their items, else all of those items.
lists AS MATERIALIZED (
  SELECT DISTINCT results, source, coalesce(
    if(cites_plan IS DISTINCT FROM p.qpid AND cites_plan IN (SELECT qpid FROM plans), cites_plan, NULL), plan, source) AS list
  FROM (
    SELECT *, unnest(coalesce(plans, [NULL])) AS plan
    FROM (SELECT results, cites_plan, plans, unnest(coalesce(items_from, [NULL])) AS source FROM inspected)
  ) LEFT JOIN plans p USING (plan)
), planned AS MATERIALIZED (
  SELECT plan, qpid, unnest(planned_items) AS item, coalesce(list_contains(required_items, item), false) AS required
  FROM plans WHERE plan IN (SELECT list FROM lists) OR qpid IN (SELECT list FROM lists)
), listed AS (
  SELECT plan AS list, item, required FROM planned
  UNION ALL
  -- What the copies of a plan have in common is due once.
  SELECT qpid, min(item), required FROM planned LEFT JOIN (FROM items WHERE audited(document)) USING (item)
  WHERE qpid IN (SELECT list FROM lists)
  GROUP BY qpid, required, characteristic, sibling, name, designator, feature, identity = item
  UNION ALL
  SELECT document, item, true FROM items WHERE audited(document) AND document IN (SELECT list FROM lists)
), due AS (
  SELECT results, source, item, required FROM lists LEFT JOIN listed USING (list)
)
