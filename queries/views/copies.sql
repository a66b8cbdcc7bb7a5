-- All results, with whether each is the copy of its inspection that `counts`.
SELECT *, copy_rank IS NULL OR copy_rank = min(copy_rank) OVER (PARTITION BY inspection) AS counts
FROM results
