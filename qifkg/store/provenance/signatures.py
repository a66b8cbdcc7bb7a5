"""Check the enveloped XML signature of a file. Importing this is slow: do so for signed files only.

No outcome depends on today's date. A signature carries no trusted time, so a certificate is
judged as of the start of its own validity.
"""

import base64
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from cryptography import exceptions, x509
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from cryptography.x509 import verification
from lxml import etree
from signxml.algorithms import (
    CanonicalizationMethod,
    DigestAlgorithm,
    SignatureConstructionMethod,
    SignatureMethod,
)
from signxml.exceptions import InvalidDigest, InvalidSignature
from signxml.verifier import SignatureConfiguration, XMLVerifier

from qifkg.reading.xml_tree import Element
from qifkg.store.provenance.archive_facts import DSIG, signatures
from qifkg.store.provenance.record_graph import Signed

_BEST_FIRST = VALID, UNTRUSTED, BROKEN, UNVERIFIABLE = (
    "valid",
    "valid but untrusted",
    "broken",
    "not verifiable",
)
_ENVELOPED = SignatureConstructionMethod.enveloped.value
_LOSSLESS = {_ENVELOPED, *(method.value for method in CanonicalizationMethod)}
_METHODS = frozenset(method for method in SignatureMethod if "HMAC" not in method.name)
_PART = "the signature does not cover the whole document"


def check_signature(data: bytes, trusted: Sequence[bytes]) -> Signed:
    """`trusted` are certificates as DER. Of several signatures, only the last can cover all."""
    try:
        root = etree.fromstring(data, _parser())
    except etree.XMLSyntaxError as error:
        return Signed(UNVERIFIABLE, f"the XML has no canonical form: {error.msg}")
    anchors = list(map(x509.load_der_x509_certificate, trusted))
    found = [_Check(data, root, one, anchors).outcome() for one in signatures(root)]
    none = Signed(UNVERIFIABLE, "the signature is not directly inside the file's root element")
    return min(found, key=lambda signed: _BEST_FIRST.index(signed.outcome), default=none)


def _parser(comments: bool = True) -> etree.XMLParser:
    return etree.XMLParser(
        resolve_entities=False, no_network=True, huge_tree=True, remove_comments=not comments
    )


class _Verifier(XMLVerifier):
    """Takes the signature by its place, because QIF's own is not in the usual namespace."""

    def __init__(self, place: int) -> None:
        super().__init__()
        self._place = place

    def _get_signature(self, root: Element) -> Element:
        return list(root.iterchildren("*"))[self._place]

    def _c14n(self, nodes: Any, algorithm: Any, inclusive_ns_prefixes: Any = None) -> Any:
        # Below the root, lxml may add xmlns="" to elements, and a sound signature would fail.
        alone = etree.fromstring(etree.tostring(nodes, with_tail=False), _parser())
        return super()._c14n(alone, algorithm, inclusive_ns_prefixes)


@dataclass(frozen=True)
class _Check:
    data: bytes
    root: Element
    signature: Element
    anchors: list[x509.Certificate]

    def outcome(self) -> Signed:
        if reason := next(self._gaps(), None):
            return Signed(UNVERIFIABLE, reason)
        try:
            return self._verified()
        except Exception as error:
            # The libraries raise errors of many kinds for a malformed signature.
            return Signed(UNVERIFIABLE, f"the signature cannot be computed: {error}")

    def _gaps(self) -> Iterator[str]:
        """Why the signature would not vouch for all that is read from the file."""
        references = self.signature.findall(f"{DSIG}SignedInfo/{DSIG}Reference")
        if self.signature.getparent() is not self.root:
            yield f"{_PART}: it is not directly inside the root element"
        if not references:
            yield "the Signature element holds no XML signature"
        if not any(map(_covers_all, references)):
            yield f"{_PART}: no Reference covers all of it"
        own = f"{{{etree.QName(self.root).namespace}}}*"
        if next(self.signature.iterdescendants(own), None) is not None:
            yield f"{_PART}: QIF elements are inside the signature"
        if self.root.xpath("/processing-instruction()"):
            yield "a processing instruction outside the root element cannot be checked"

    def _verified(self) -> Signed:
        texts = (
            e.text or "" for e in self.signature.iterfind(f"{DSIG}KeyInfo//{DSIG}X509Certificate")
        )
        given = [x509.load_der_x509_certificate(base64.b64decode(text)) for text in texts]
        has_key = self.signature.find(f"{DSIG}KeyInfo/{DSIG}KeyValue") is not None
        candidates: Sequence[x509.Certificate | None] = given or [None] * has_key or self.anchors
        for certificate in candidates:
            try:
                return self._trust(self._key(certificate), certificate, given)
            except InvalidDigest:
                reason = "the content is not what was signed: its digest differs"
                return Signed(BROKEN, reason, _subject(certificate))
            except (InvalidSignature, exceptions.InvalidSignature):
                continue
        if given or has_key:
            return Signed(BROKEN, "the signature value does not fit the key that comes with it")
        return Signed(UNVERIFIABLE, "the signature carries no key, and no trusted one fits it")

    def _key(self, certificate: x509.Certificate | None) -> bytes:
        """The key that verifies the signature."""
        method = self.signature.find(f"{DSIG}SignedInfo/{DSIG}SignatureMethod")
        if certificate and method is not None and not _suits(certificate, method):
            raise InvalidSignature
        config = SignatureConfiguration(
            require_x509=certificate is not None,
            expect_references=True,
            signature_methods=_METHODS,
            digest_algorithms=frozenset(DigestAlgorithm),
            ignore_ambiguous_key_info=True,
            verification_time=certificate.not_valid_before_utc if certificate else None,
        )
        verifier = _Verifier(list(self.root.iterchildren("*")).index(self.signature))
        verify = partial(
            verifier.verify,
            self.data,
            x509_cert=certificate,
            validate_schema=False,
            expect_config=config,
        )
        try:
            found = verify(parser=_parser())
        except InvalidDigest:
            # A reference to the whole document leaves comments out, but not all signers do so.
            found = verify(parser=_parser(comments=False))
        return (found[0] if isinstance(found, list) else found).signature_key

    def _trust(
        self, key: bytes, certificate: x509.Certificate | None, given: list[x509.Certificate]
    ) -> Signed:
        # The certificate that comes with a signature is not signed, so the trusted one is named.
        pinned = next((anchor for anchor in self.anchors if _key_of(anchor) == key), None)
        signer = pinned or certificate
        trusted = pinned or (certificate and _is_issued(certificate, given, self.anchors))
        notes = [] if trusted else ["the signer is not among the trusted certificates"]
        if signer:
            start, end = signer.not_valid_before_utc.date(), signer.not_valid_after_utc.date()
            notes.append(f"the certificate is for {start} to {end}")
        if any("sha1" in e.get("Algorithm", "") for e in self.signature.iter(f"{DSIG}*")):
            notes.append("SHA-1 is used, which no longer rules out forgery")
        return Signed(VALID if trusted else UNTRUSTED, "; ".join(notes), _subject(signer))


def _covers_all(reference: Element) -> bool:
    """The verifier passes over transforms that it does not know, such as an XPath filter."""
    used = {e.get("Algorithm") for e in reference.iterfind(f"{DSIG}Transforms/{DSIG}Transform")}
    return reference.get("URI") in ("", "#xpointer(/)") and _ENVELOPED in used and used <= _LOSSLESS


def _suits(certificate: x509.Certificate, method: Element) -> bool:
    """A chain may mix kinds of key, and the verifier takes the wrong kind for malformed input."""
    kind = type(certificate.public_key()).__name__.removesuffix("PublicKey")
    name = SignatureMethod(method.get("Algorithm")).name
    return "HMAC" in name or any(step in (kind, kind + "DSA") for step in name.split("_"))


def _subject(certificate: x509.Certificate | None) -> str | None:
    return certificate.subject.rfc4514_string() if certificate else None


def _key_of(certificate: x509.Certificate) -> bytes:
    return certificate.public_key().public_bytes(Encoding.PEM, PublicFormat.SubjectPublicKeyInfo)


def _is_issued(
    certificate: x509.Certificate, given: list[x509.Certificate], anchors: list[x509.Certificate]
) -> bool:
    if not anchors:
        return False
    anything = verification.ExtensionPolicy.permit_all()
    authority = anything.require_present(
        x509.BasicConstraints, verification.Criticality.AGNOSTIC, None
    )
    policy = (
        verification.PolicyBuilder()
        .store(verification.Store(anchors))
        .time(certificate.not_valid_before_utc)
        .extension_policies(ca_policy=authority, ee_policy=anything)
    )
    with suppress(verification.VerificationError):
        return bool(policy.build_client_verifier().verify(certificate, given))
    return False
