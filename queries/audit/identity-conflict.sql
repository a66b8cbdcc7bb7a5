-- question = "Which serial numbers may stand for two parts, or two for one?"
-- rule = "identity-conflict"
-- severity = "warning"
-- meaning = """
-- Records with one serial number name different lots, suppliers or products, or put it in two
-- assemblies at once; or serial numbers differ only in their spelling. See [conflicts](parts.md#conflicts).
-- """
WITH RECURSIVE sought AS MATERIALIZED (
  -- A conflict between parts is reported once, and each of them has its message.
  SELECT part, unnest(p.conflicts) AS message FROM parts p
),
-- include assemblies-above
, sides AS (
  SELECT message, list(DISTINCT part) AS concerns
  FROM (FROM sought UNION ALL SELECT assembly, message FROM sought JOIN above USING (part)) GROUP BY message
)
SELECT record AS subject, results, serial, message, gist, concerns FROM conflicts JOIN sides USING (message)
