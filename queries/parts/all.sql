-- Every part.
SELECT part FROM parts
