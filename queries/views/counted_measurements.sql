-- The measurements of the results that count.
SELECT * FROM measurements WHERE results IN (SELECT results FROM inspections)
