"""From bytes to an XML tree: folders, archives, encodings and digests."""
