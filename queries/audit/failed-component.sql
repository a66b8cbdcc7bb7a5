-- question = "Which assemblies hold a part that has failed?"
-- rule = "failed-component"
-- severity = "error"
-- meaning = """
-- A part with an open failure is [built into](parts.md#assemblies) an assembly, at any depth. Each
-- assembly above it is reported, whatever its own status. It is undecided if the part is only possibly
-- in the assembly, or the failure only possibly the part's. A part that was removed is not reported.
-- """
WITH RECURSIVE sought AS MATERIALIZED (
  FROM part_failures WHERE cleared_by IS NULL AND part IN (SELECT part FROM placements)
), failed AS (
  SELECT f.part, f.is_certain, d.file, CASE
      WHEN m.measurement IS NOT NULL THEN concat(coalesce(i.name, m.kind, 'a characteristic'),
        ' (' || nullif(i.designator, coalesce(i.name, '')) || ')', ' on ' || m.feature, ' failed')
      WHEN f.node IS NOT NULL THEN 'its inspection failed' ELSE 'it is marked as failed' END AS what
  FROM sought f JOIN documents d ON d.document = f.source
  LEFT JOIN measurements m ON m.measurement = f.failure LEFT JOIN items i ON i.item = m.item
  QUALIFY f.is_certain = bool_or(f.is_certain) OVER (PARTITION BY f.part)
), told AS (
  SELECT part, is_certain, concat(min(what || ' in ' || file), ', and ' || nullif(count(DISTINCT what) - 1, 0) || ' more') AS what
  FROM failed GROUP BY part, is_certain
),
-- include assemblies-above
, held AS (
  SELECT DISTINCT ON (part, assembly) * FROM above WHERE part != assembly ORDER BY is_sure DESC, innermost, record
), called AS (
  SELECT part, serial, records, coalesce(nullif(concat_ws(' ', coalesce(name, model), serial), ''), 'a part')
    || if(serial IS NULL, coalesce(' of lot ' || lots[1], ''), '') AS words
  FROM parts
), inspected AS (
  SELECT part AS assembly, arg_max(results, turn) AS results FROM part_verdicts WHERE counts GROUP BY part
)
SELECT coalesce(r.in_assembly, a.records[1]) AS subject, results, a.serial, [h.assembly, h.part] AS concerns,
  concat(a.words, ' holds ', c.words, if(h.innermost = h.assembly, '', ' (in ' || n.words || ')'),
    ', which has an open failure: ', t.what) AS message,
  'an assembly holds a part with an open failure' AS gist,
  CASE WHEN NOT h.is_sure THEN 'the build record leaves open whether the failed part is in the assembly'
    WHEN NOT t.is_certain THEN 'the failure may be that of another part' END AS undecided
FROM held h JOIN told t ON t.part = h.part JOIN called c ON c.part = h.part JOIN called a ON a.part = h.assembly
JOIN called n ON n.part = h.innermost JOIN records r ON r.record = h.record LEFT JOIN inspected USING (assembly)
