-- The measurements of the results that count.
SELECT * FROM measurements ANTI JOIN replaced_verdicts USING (results, record) WHERE results IN (SELECT results FROM inspections)
