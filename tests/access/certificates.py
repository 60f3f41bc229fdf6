import shutil
import subprocess

import pytest


def make_certificate(directory, name, names="IP:127.0.0.1", signer=None):
    """The paths of a certificate and its key; self-signed, unless another pair signs it."""
    if not shutil.which("openssl"):
        pytest.skip("needs OpenSSL: apt install openssl")
    certificate, key = directory / f"{name}.pem", directory / f"{name}.key"
    command = ["openssl", "req", "-x509", "-nodes", "-days", "2"]
    command += ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256"]
    command += ["-subj", f"/CN={name}", "-addext", f"subjectAltName={names}"]
    command += ["-CA", signer[0], "-CAkey", signer[1]] if signer else []
    subprocess.run([*command, "-out", certificate, "-keyout", key], check=True, capture_output=True)
    return certificate, key


def make_dated_certificate(directory, name, first_year, last_year):
    """Self-signed. Before OpenSSL 3.4, only `openssl ca` takes dates."""
    certificate, key = make_certificate(directory, name)
    (directory / "index").write_text("")
    (directory / "ca.conf").write_text(
        "[ca]\ndefault_ca=own\n[own]\ndatabase=index\nnew_certs_dir=.\nrand_serial=yes\n"
        "copy_extensions=copy\ndefault_md=sha256\npolicy=any\n[any]\ncommonName=supplied\n"
    )
    request = ["req", "-new", "-key", key, "-subj", f"/CN={name}", "-out", "request"]
    request += ["-addext", "subjectAltName=IP:127.0.0.1"]
    sign = ["ca", "-batch", "-config", "ca.conf", "-selfsign", "-keyfile", key, "-in", "request"]
    sign += ["-startdate", f"{first_year}0101000000Z", "-enddate", f"{last_year}1231000000Z"]
    for command in (request, [*sign, "-notext", "-out", certificate]):
        subprocess.run(["openssl", *command], cwd=directory, check=True, capture_output=True)
    return certificate, key
