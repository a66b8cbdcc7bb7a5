-- `above` has each way from a `sought` part to an `assembly` that holds it, and whether every step `is_sure`. The
-- part is directly in the `innermost` assembly, and `record` says the last step. It needs WITH RECURSIVE.
steps AS MATERIALIZED (
  SELECT part, assembly, state = 'certain' AS is_sure, record FROM placements WHERE state != 'removed'
), above AS (
  SELECT part, assembly, is_sure, assembly AS innermost, record FROM steps WHERE part IN (SELECT part FROM sought)
  UNION
  SELECT a.part, s.assembly, a.is_sure AND s.is_sure, a.innermost, s.record FROM above a JOIN steps s ON s.part = a.assembly
)
