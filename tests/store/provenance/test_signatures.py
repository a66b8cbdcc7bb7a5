import base64
import hashlib
import shutil
from datetime import UTC, datetime
from types import SimpleNamespace

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from cryptography.hazmat.primitives.serialization import Encoding
from lxml import etree
from signxml import XMLSigner

from qifkg import Store
from qifkg.store.index.document_graphs import make_graphs
from qifkg.store.index.mapping_task import mapping_task_of
from qifkg.store.provenance.signatures import check_signature
from qifkg.store.reader import open_catalog
from qifkg.store.record.folder import StoreFolder
from tests.archive_scenes import all_quads
from tests.documents import plan_file, write

pytestmark = pytest.mark.usefixtures("core_ontology_only")

DS = "http://www.w3.org/2000/09/xmldsig#"
ENVELOPED = f'<Transform Algorithm="{DS}enveloped-signature"></Transform>'
OUTCOMES = "SELECT ?name ?outcome { ?f premis:originalName ?name ; kg:signatureOutcome ?outcome }"


def party(name, issuer=None, authority=False, key=None):
    """With a certificate that ran out long ago."""
    key = key or rsa.generate_private_key(65537, 2048)
    subject = x509.Name.from_rfc4514_string(f"CN={name}")
    span = datetime(2001, 1, 1, tzinfo=UTC), datetime(2002, 1, 1, tzinfo=UTC)
    by = issuer.certificate.subject if issuer else subject
    made = x509.CertificateBuilder(
        by, subject, key.public_key(), x509.random_serial_number(), *span
    )
    made = made.add_extension(x509.BasicConstraints(authority, None), True)
    certificate = made.sign(issuer.key if issuer else key, hashes.SHA256())
    return SimpleNamespace(
        key=key, certificate=certificate, der=certificate.public_bytes(Encoding.DER)
    )


@pytest.fixture(scope="module")
def root():
    return party("Authority 1", authority=True)


@pytest.fixture(scope="module")
def signer(root):
    return party("Operator 7", root)


def signed(signer, chain=(), text=None, uri=None, **settings):
    tree = etree.fromstring(text or plan_file())
    certificates = None if chain is None else [one.certificate for one in (*chain, signer)]
    made = XMLSigner(**settings).sign(tree, key=signer.key, cert=certificates, reference_uri=uri)
    return etree.tostring(made)


def signed_by_hand(signer, in_qif_namespace=False, transforms=ENVELOPED):
    """Without the library that verifies, and with no prefixes, as .NET signs."""
    digest = hashlib.sha256(plan_file().strip().replace(*CANONICAL).encode()).digest()
    info = (
        f'<SignedInfo xmlns="{DS}"><CanonicalizationMethod Algorithm="http://www.w3.org/TR/2001/'
        'REC-xml-c14n-20010315"></CanonicalizationMethod><SignatureMethod Algorithm="http://www.w3'
        f'.org/2001/04/xmldsig-more#rsa-sha256"></SignatureMethod><Reference URI=""><Transforms>'
        f'{transforms}</Transforms><DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256'
        f'"></DigestMethod><DigestValue>{base64.b64encode(digest).decode()}</DigestValue>'
        "</Reference></SignedInfo>"
    )
    value = base64.b64encode(signer.key.sign(info.encode(), padding.PKCS1v15(), hashes.SHA256()))
    opening = "<Signature>" if in_qif_namespace else f'<Signature xmlns="{DS}">'
    end = (
        f'<SignatureValue xmlns="{DS}">{value.decode()}</SignatureValue></Signature></QIFDocument>'
    )
    return plan_file().replace("</QIFDocument>", f"<!-- note -->{opening}{info}{end}").encode()


#: Canonical XML sorts attributes.
CANONICAL = 'versionQIF="3.0.0" idMax="999"', 'idMax="999" versionQIF="3.0.0"'


def outcome(data, *trusted):
    return check_signature(data, [one.der for one in trusted]).outcome


def test_a_signed_document_verifies_and_fails_after_one_change(root, signer):
    data = signed(signer)
    assert check_signature(data, [signer.der]).signer == "CN=Operator 7"
    assert (outcome(data, signer), outcome(data, root)) == ("valid", "valid")
    assert (
        outcome(data)
        == outcome(data, party("Authority 1", authority=True))
        == "valid but untrusted"
    )
    assert outcome(data.replace(b">10<", b">11<"), signer) == "broken"
    other = signed(signer, text=plan_file(name="Other"))
    digest = [etree.fromstring(d).findtext(".//{*}DigestValue").encode() for d in (data, other)]
    assert outcome(data.replace(b"Bore", b"Other").replace(*digest), signer) == "broken"


def test_only_an_authority_vouches_for_others(root, signer):
    between = party("Authority 2", root, authority=True)
    curve = party("Operator 8", between, key=ec.generate_private_key(ec.SECP256R1()))
    assert outcome(signed(curve, [between], signature_algorithm="ecdsa-sha256"), root) == "valid"
    assert outcome(signed(party("Operator 9", signer), [signer]), root) == "valid but untrusted"


def test_a_bare_key_is_trusted_through_its_certificate(signer):
    data = signed(signer, None)
    assert (outcome(data), outcome(data, signer)) == ("valid but untrusted", "valid")


@pytest.mark.parametrize("in_qif_namespace", [False, True])
def test_a_signature_of_another_tool(root, signer, in_qif_namespace):
    data = signed_by_hand(signer, in_qif_namespace)
    assert (outcome(data, root, signer), outcome(data, root)) == ("valid", "not verifiable")
    assert outcome(data.replace(b">10<", b">11<"), signer) == "broken"


def test_a_signature_that_does_not_cover_everything_is_not_valid(signer):
    xpath = '<Transform Algorithm="http://www.w3.org/TR/1999/REC-xpath-19991116"></Transform>'
    inside = b'<ds:Object><Results xmlns="http://qifstandards.org/xsd/qif3"/></ds:Object>'
    for data in (
        signed(signer, uri="#13"),
        signed_by_hand(signer, transforms=ENVELOPED + xpath),
        signed(signer).replace(b"</ds:Signature>", inside + b"</ds:Signature>"),
    ):
        found = check_signature(data, [signer.der])
        assert (found.outcome, "does not cover the whole" in found.note) == ("not verifiable", True)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"rsa-sha256", b"rsa-unknown"),
        (b"<ds:X509Certificate>", b"<ds:X509Certificate>AAAA"),
        (b"ds:SignedInfo", b"ds:Other"),
        (b"<QIFDocument", b"<?added later?><QIFDocument"),
    ],
)
def test_what_cannot_be_checked_says_why(signer, old, new):
    found = check_signature(signed(signer).replace(old, new), [signer.der])
    assert (found.outcome, bool(found.note)) == ("not verifiable", True)


@pytest.mark.slow
def test_trust_belongs_to_the_store(run, store, home, root, signer, tmp_path):
    def outcomes(store):
        return {row["name"]: row["outcome"] for row in store.query(OUTCOMES)}

    data = signed(signer)
    files = {"good": data, "spaced": data.replace(b"<QPId>", b" <QPId>"), "plain": plan_file(2)}
    store.ingest(write(tmp_path, **files), validate=False)
    expected = {"good.qif": "valid but untrusted", "spaced.qif": "broken", "plain.qif": "unsigned"}
    assert outcomes(store) == expected
    (tmp_path / "root.pem").write_bytes(root.certificate.public_bytes(Encoding.PEM))
    fingerprint, subject = run("archive", "trust", "root.pem").out.split(maxsplit=1)
    assert (subject.strip(), outcomes(store)) == (
        "CN=Authority 1",
        {**expected, "good.qif": "valid"},
    )
    before = all_quads(home)
    shutil.rmtree(home / "index")
    assert all_quads(home) == before
    with open_catalog(StoreFolder(home)) as catalog:
        task = mapping_task_of(catalog, catalog.digests(), carry=True)
    made, task.folder = make_graphs(task), StoreFolder(tmp_path / "out of reach")
    assert make_graphs(task) == made
    store.export_bag("bag")
    Store("other").import_bag("bag", validate=False)
    assert outcomes(Store("other")) == expected
    assert run("archive", "trust", "--withdraw", fingerprint[:8]).out == ""
    assert outcomes(store) == expected
    assert (
        run("archive", "trust", "plain.qif").code
        == run("archive", "trust", "--withdraw", "0").code
        == 2
    )


def test_the_signed_sample(reference):
    data = (reference / "samples/field/car_simple_sign.QIF").read_bytes()
    found = check_signature(data, [])
    assert (found.outcome, "SHA-1" in found.note) == ("valid but untrusted", True)
    assert outcome(data.replace(b"35.814", b"35.815", 1)) == "broken"
