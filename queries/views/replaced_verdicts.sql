-- The parts in some results that a later issue states again. The other parts of a batch still count.
SELECT results, record FROM part_verdicts WHERE replaced_by IS NOT NULL
