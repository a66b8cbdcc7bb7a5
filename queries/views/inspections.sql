-- The results that count: one copy of each inspection.
SELECT * EXCLUDE (counts) FROM copies WHERE counts
