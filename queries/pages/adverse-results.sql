-- The results that hold a measurement which failed, or which is outside its limits.
SELECT results, count(*) AS count FROM measurements ANTI JOIN replaced_verdicts USING (results, record)
WHERE conformance = 'outside' OR failures IS NOT NULL GROUP BY results
