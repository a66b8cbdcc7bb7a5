-- Each record with the `part` that it is of. A record that says less about its product than another
-- of its serial number is of that one's part, unless it fits several.
WITH covering AS (SELECT DISTINCT unnest(covers) AS lesser, own_part AS fuller FROM records),
fullest AS (
  SELECT lesser, min(fuller) AS fuller FROM covering
  WHERE fuller NOT IN (SELECT lesser FROM covering)
  GROUP BY lesser HAVING count(*) = 1
)
SELECT r.*, coalesce(f.fuller, r.own_part) AS part
FROM records r LEFT JOIN fullest f ON f.lesser = r.own_part
