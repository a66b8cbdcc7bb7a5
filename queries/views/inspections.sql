-- The results that count: one copy of each inspection. A plant or a time that this copy lacks is
-- taken from the next that has one.
WITH stated AS (
  SELECT inspection, count(*) AS copies, arg_min(plant, copy_rank) AS plant,
    arg_min(time, copy_rank) AS time, arg_min(time_utc, copy_rank) AS time_utc,
    arg_min(end_time, copy_rank) AS end_time, arg_min(end_time_utc, copy_rank) AS end_time_utc
  FROM results GROUP BY inspection
)
SELECT c.* EXCLUDE (counts) REPLACE (
    coalesce(c.plant, s.plant) AS plant, coalesce(c.time, s.time) AS time, coalesce(c.time_utc, s.time_utc) AS time_utc,
    coalesce(c.end_time, s.end_time) AS end_time, coalesce(c.end_time_utc, s.end_time_utc) AS end_time_utc
  ), s.copies
FROM copies c JOIN stated s USING (inspection)
WHERE c.counts
