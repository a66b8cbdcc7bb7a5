-- All that products are called.
SELECT name FROM (SELECT DISTINCT unnest([name, model, identity]) AS name FROM products) WHERE name IS NOT NULL
