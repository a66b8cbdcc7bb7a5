-- Each part's dispositions, as each of its suppliers answers for it.
SELECT part, supplier, first_disposition, latest_disposition FROM part_suppliers
