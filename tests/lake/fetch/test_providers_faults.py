"""Units, heights, pauses and certificates, as the providers and a company's network have them."""

import datetime
import ipaddress
import ssl
import sys

import numpy as np
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

import longwind
from infra.local.serving import serving
from longwind import StorageError, extract
from longwind.lake.fetch.points.providers import MERRA2
from longwind.lake.fetch.sources import http
from tests import planted
from tests.lake.point_stores import Power, mirrored, node_factor, power_winds

pytestmark = pytest.mark.slow

WIND = planted.wind("2019", "2020-03", "h")
NODE = {"lat": 53.0, "lon": -6.25}


def store_with(**variables):
    class Own(Power):
        pass

    Own.variables = Power.variables | variables
    return Own(WIND, hours=11000, start="2019")


def codes(frame):
    return {each["code"] for each in frame.attrs["notices"]}


def test_over_forest_a_height_counts_from_the_displacement_or_says_that_it_cannot(tmp_path):
    # A power law of 0.25, above 20 m of displacement.
    forest = power_winds(10, (10 / 30) ** 0.25)
    truth = WIND["speed"].mean() * node_factor(**NODE) * (100 / 30) ** 0.25
    with mirrored(store_with(**forest, DISPH=("m", lambda u, v: 0 * u + 20))) as store:
        assert not codes(extract(dataset="merra2", **NODE))
        store.seen.clear()
        frame = extract(dataset="merra2", height=120, **NODE)
    assert frame["speed"].mean() == pytest.approx(truth, rel=0.002)
    assert len(store.chunks_asked) == 1 and "displacement-unknown" not in codes(frame)

    with mirrored(store_with(**forest)):
        frame = extract(tmp_path, "merra2", height=120, fetch=True, **NODE)
    assert 0.85 < frame["speed"].mean() / truth < 0.95 and "displacement-unknown" in codes(frame)


def test_a_log_law_that_parts_from_the_power_law_is_reported():
    # Above 18 m of displacement, with a roughness of 1.5 m.
    def log_law(height):
        return np.log(height / 1.5) / np.log(32 / 1.5)

    with mirrored(store_with(**power_winds(10, log_law(10)), DISPH=("m", lambda u, v: 0 * u + 18))):
        frame = extract(dataset="merra2", height=120, **NODE)
    truth = WIND["speed"].mean() * node_factor(**NODE) * log_law(102)
    assert f"gives {100 * (truth / frame['speed'].mean() - 1):+.0f}%" in str(
        frame.attrs["warnings"]
    )


@pytest.mark.parametrize(
    ("pressure", "temperature"),
    [(("kPa", 990), ("C", 283.15)), (("", 990), ("K", 10)), (("kilopascal", 99), ("", 10))],
)
def test_the_airs_values_overrule_a_wrong_unit(pressure, temperature):
    air = {"PS": pressure, "T2M": temperature}
    arrays = {
        n: (unit, lambda u, v, value=value: 0 * u + value) for n, (unit, value) in air.items()
    }
    with mirrored(store_with(**arrays)):
        frame = extract(pressure=True, **NODE)
    assert frame[["pressure", "temperature"]].mean().tolist() == pytest.approx([990, 10], abs=0.02)


def test_a_pressure_that_fits_no_unit_is_reported():
    with mirrored(store_with(PS=("hPa", lambda u, v: 0 * u + 29.2))):
        result = longwind.correct(planted.site_of(WIND).loc["2019"], **NODE)
    assert "reference-air-unusable" in planted.codes(result)


def test_a_short_pause_is_reported_and_a_long_one_is_an_error(longwind_cli, tmp_path, monkeypatch):
    monkeypatch.setattr(http.time, "sleep", (slept := []).append)
    command = ("extract", "--lat", 53, "--lon", -6.25, "--out", tmp_path / "a.csv")
    with mirrored(store_with()) as store:
        store.fault, store.retry_after = lambda _: 429, "21600"
        code, _, err = longwind_cli(*command)
        assert code == 1 and "a pause of 360 minutes" in err and not any(slept)
        refusals = iter([429])
        store.fault, store.retry_after = lambda _: next(refusals, None), "30"
        code, out, err = longwind_cli(*command)
    assert code == 0 and "a pause of 30 s" in err and sum(slept) == 30 and "POWER" in out


def company_certificate(folder):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.datetime.now(datetime.UTC)
    name = x509.Name.from_rfc4514_string("CN=proxy")
    address = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    day = datetime.timedelta(days=1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    certificate = builder.add_extension(address, False).sign(key, hashes.SHA256())
    pem, plain = serialization.Encoding.PEM, serialization.NoEncryption()
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, plain)
    (folder / "proxy.pem").write_bytes(certificate.public_bytes(pem) + secret)
    return folder / "proxy.pem"


@pytest.mark.skipif(sys.platform != "linux", reason="only OpenSSL's store is named by a variable")
def test_an_unknown_certificate_is_named_and_one_in_the_systems_store_is_trusted(
    tmp_path, monkeypatch
):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate := company_certificate(tmp_path))
    with serving(store_with(), tls=context) as url:
        monkeypatch.setenv("LONGWIND_MERRA2_URL", url)
        with pytest.raises(StorageError, match="certificate is not trusted"):
            extract(**NODE)
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        assert "U50M" in MERRA2.connect().arrays
