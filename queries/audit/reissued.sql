-- question = "What did later issues of a document change?"
-- rule = "reissued"
-- severity = "warning"
-- meaning = """
-- A later issue [replaces](parts.md#corrections) an inspection or a build record, and changes a verdict,
-- value, limit, serial number or the like. The finding says what changed. It is also given where a later
-- issue may be a correction, and both issues count.
-- """
WITH RECURSIVE sought AS MATERIALIZED (
  SELECT DISTINCT part FROM corrections
),
-- include assemblies-above
, holders AS (
  SELECT part, list(DISTINCT assembly) AS assemblies FROM above GROUP BY part
), rivals AS (
  -- Where both issues count, the earlier one may be of another part.
  SELECT c.subject, c.related, list(DISTINCT v.part) AS earlier FROM corrections c JOIN part_verdicts v ON v.results = c.related
  WHERE v.part NOT IN (SELECT part FROM part_verdicts w WHERE w.results = c.results)
    AND c.related NOT IN (SELECT results FROM replaced_verdicts)
  GROUP BY ALL
)
SELECT subject, results, serial, concat('on ' || serial || ', ', message) AS message, gist,
  list_concat([part], coalesce(assemblies, []), coalesce(earlier, [])) AS concerns
FROM corrections LEFT JOIN holders USING (part) LEFT JOIN rivals USING (subject, related)
