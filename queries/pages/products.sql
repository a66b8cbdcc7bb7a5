-- Each product that a document defines, with all that it is called there.
SELECT product, document, file, name, model, revision,
  if(starts_with(identity, 'urn:uuid:'), identity[10:], NULL) AS uuid
FROM products JOIN documents USING (document) ORDER BY file, product
