-- Each record with the physical `part` that it is of, and the record that it is `replaced_by`.
SELECT r.*, p.part, p.replaced_by FROM grouped_records r JOIN record_parts p USING (record)
