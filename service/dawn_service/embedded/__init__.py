"""What `dawn up` brings with it: PostgreSQL, an MQTT broker, a data directory and certificates.

Each `server` runs as a `child` process under a `keeper`, which stops it if the service dies.
`authority` issues the certificates for `lan` and `tak_keys`.
"""
