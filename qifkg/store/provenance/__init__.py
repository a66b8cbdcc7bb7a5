"""What an archive knows of a file: its events, signatures, attachments and index fields."""
