-- What was declared for each document, in words.
SELECT document, unnest(phrases) AS phrase FROM declarations
