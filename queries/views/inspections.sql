-- The results that count: one copy of each inspection that no later issue has replaced.
SELECT r.* REPLACE (
    coalesce(r.plant, l.plant) AS plant, coalesce(r.time, l.time) AS time, coalesce(r.time_utc, l.time_utc) AS time_utc,
    coalesce(r.end_time, l.end_time) AS end_time, coalesce(r.end_time_utc, l.end_time_utc) AS end_time_utc
  ), coalesce(l.copies, 1) AS copies
FROM results r LEFT JOIN copy_links l USING (results)
WHERE l.results IS NULL OR l.counting = r.results
