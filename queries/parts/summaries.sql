-- The `chosen` parts, with the fields of `Part`.
SELECT part AS iri, * EXCLUDE (document, part) FROM parts SEMI JOIN chosen USING (part)
