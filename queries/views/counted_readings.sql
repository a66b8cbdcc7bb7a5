-- The readings of the results that count.
SELECT * FROM readings WHERE results IN (SELECT results FROM inspections)
