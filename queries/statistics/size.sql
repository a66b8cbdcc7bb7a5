-- At most how many readings there are.
SELECT (SELECT count(*) FROM measurements) + (SELECT count(*) FROM reading_nodes) AS readings
