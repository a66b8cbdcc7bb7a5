"""The limits on what qifkg reads. docs/files.md states each of them."""

#: Bytes of one QIF file, unpacked. The XML parser holds no longer text in one element.
MAX_FILE_BYTES = 1_000_000_000

#: Elements in one file. The XML library's XPath holds no more in one result.
MAX_ELEMENTS = 10_000_000

#: Levels of nested elements. Real files stay under 30.
MAX_DEPTH = 200

#: Members of one zip archive, of any kind.
MAX_MEMBERS = 500_000

#: Bytes of all the .qif and .xml members of one zip archive, unpacked.
MAX_UNPACKED_BYTES = 50_000_000_000

#: Characters of one value in the index. Of a longer one it keeps the count and the digest.
MAX_INDEXED_CHARACTERS = 100_000
