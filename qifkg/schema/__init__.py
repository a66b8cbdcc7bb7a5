"""The schema compiler: from the official XSDs to the generated tables and ontology."""
