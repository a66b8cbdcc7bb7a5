-- question = "Which results were made to a plan that had been superseded?"
-- rule = "superseded-plan"
-- severity = "warning"
-- meaning = """
-- A later revision, which names the plan in its version history, was written before the inspection
-- began. If the time of either is unknown, it is undecided.
-- """
WITH newer AS MATERIALIZED (
  SELECT old, coalesce(p.qpid, plan) AS current, p.time, p.time_utc, min(d.file) AS file
  FROM (SELECT *, unnest(replaces) AS old FROM plans) p JOIN documents d USING (document) GROUP BY ALL
), old_names AS (
  -- All that results may know a superseded plan by: its document, its section, or the QPId of either.
  SELECT old, old AS name FROM newer
  UNION SELECT qpid, unnest(list_prepend(document, holds)) FROM documents WHERE qpid IN (SELECT old FROM newer)
), used AS MATERIALIZED (
  SELECT results, cites_plan AS name, true AS is_plan FROM results WHERE audited(document)
  UNION SELECT results, unnest(items_from), false FROM results WHERE audited(document)
  UNION SELECT results, coalesce(qpid, plan), true
  FROM (SELECT results, unnest(plans) AS plan FROM results WHERE audited(document)) JOIN plans USING (plan)
)
SELECT results AS subject, r.line, results,
  min('inspected on ' || r.time[:10] || ' to a plan that was superseded on ' || n.time[:10] || ' by ' || n.file) AS message,
  min('a plan that ' || n.file || ' superseded on ' || n.time[:10] || ' was still used') AS gist,
  if(count(r.time || n.time) = 0, 'no time for the inspection or the later plan', NULL) AS undecided
FROM used JOIN old_names USING (name) JOIN newer n USING (old) JOIN results r USING (results)
WHERE coalesce(r.time_utc > n.time_utc, true)
  -- A new plan may go on using the items of the old one, and a new document the old plan.
  AND NOT EXISTS (FROM used u WHERE u.results = r.results AND u.is_plan AND u.name = n.current)
GROUP BY results, r.line
