"""The certificates that a store trusts. They are in its log, so a rebuilt index knows them too."""

import base64
import hashlib
from pathlib import Path

from qifkg.errors import InputError, UnknownKeyError
from qifkg.reading.input_file import InputFile
from qifkg.store.record.catalog import Certificate
from qifkg.store.record.log import Event
from qifkg.store.writer import Writer

_SHORTEST = 8


def read_certificates(path: Path) -> list[Certificate]:
    """The certificates in a PEM or DER file. Nothing else of the file is kept."""
    from cryptography import x509
    from cryptography.hazmat.primitives.serialization import Encoding

    file = InputFile(path)
    data = file.read()
    try:
        if b"-----BEGIN" in data:
            found = x509.load_pem_x509_certificates(data)
        else:
            found = [x509.load_der_x509_certificate(data)]
        read = [(one.public_bytes(Encoding.DER), one.subject.rfc4514_string()) for one in found]
    except (ValueError, x509.InvalidVersion):
        raise InputError(file.label, "no X.509 certificate, as PEM or DER") from None
    return [Certificate(hashlib.sha256(der).hexdigest(), subject, der) for der, subject in read]


def change_trust(writer: Writer, added: list[Certificate], withdrawn: list[str]) -> list[str]:
    """Check the signed files again. `withdrawn` are fingerprints, or their first digits."""
    trusted = writer.catalog.trusted()
    events: list[Event] = [
        {**_event("trust", one), "certificate": base64.b64encode(one.der).decode()}
        for one in dict.fromkeys(added)
        if one not in trusted
    ]
    events += [_event("distrust", _named(trusted, key)) for key in withdrawn]
    writer.record(events)
    return writer.index()


def _event(type_: str, certificate: Certificate) -> Event:
    return {"type": type_, "sha256": certificate.sha256, "subject": certificate.subject}


def _named(trusted: list[Certificate], key: str) -> Certificate:
    start = key.replace(":", "").lower()
    found = [one for one in trusted if len(start) >= _SHORTEST and one.sha256.startswith(start)]
    if len(found) != 1:
        raise UnknownKeyError(
            f"{key!r} is not the fingerprint of a trusted certificate; "
            "`qifkg archive trust` lists them"
        )
    return found[0]
