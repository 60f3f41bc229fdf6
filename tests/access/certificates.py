import shutil
import subprocess

import pytest


def make_certificate(directory, name, names="IP:127.0.0.1", signer=None):
    """The paths of a certificate and its key; self-signed, unless another pair signs it."""
    if not shutil.which("openssl"):
        pytest.skip("needs openssl to make a certificate")
    certificate, key = directory / f"{name}.pem", directory / f"{name}.key"
    command = ["openssl", "req", "-x509", "-nodes", "-days", "2"]
    command += ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256"]
    command += ["-subj", f"/CN={name}", "-addext", f"subjectAltName={names}"]
    command += ["-CA", signer[0], "-CAkey", signer[1]] if signer else []
    subprocess.run([*command, "-out", certificate, "-keyout", key], check=True, capture_output=True)
    return certificate, key
