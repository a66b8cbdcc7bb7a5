-- For each part, the assemblies that it is directly in.
SELECT p.part, string_agg(DISTINCT coalesce(a.serial, a.name, a.model), ', ' ORDER BY coalesce(a.serial, a.name, a.model)) AS assemblies
FROM placements p JOIN parts a ON a.part = p.assembly WHERE p.state = 'certain' GROUP BY p.part
