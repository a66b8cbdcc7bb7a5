-- Each step from a `near` part to a `far` one, on the ways from the $keys: $upwards to assemblies, or else down.
WITH RECURSIVE steps AS MATERIALIZED (
  SELECT if($upwards, part, assembly) AS near, if($upwards, assembly, part) AS far, state, record FROM placements
), reached(near) AS (
  SELECT unnest($keys) UNION SELECT far FROM steps JOIN reached USING (near)
)
FROM steps SEMI JOIN reached USING (near)
