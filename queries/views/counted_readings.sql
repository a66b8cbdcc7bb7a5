-- The readings of the results that count.
SELECT * FROM readings ANTI JOIN replaced_verdicts USING (results, record) WHERE results IN (SELECT results FROM inspections)
