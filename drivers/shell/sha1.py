"""RSA with SHA-1, all that the dropbear of OpenWrt 18.06 and 19.07 speaks.

paramiko 5 dropped it and has no switch to bring it back, so this leans on private attributes. It changes
only the connections that opt in.
"""

from typing import Any

from cryptography.hazmat.primitives.hashes import SHA1
from paramiko import PKey, RSAKey, Transport

ALGORITHM = "ssh-rsa"


class Sha1RsaKey(RSAKey):
    HASHES = {**RSAKey.HASHES, ALGORITHM: SHA1}  # type: ignore[misc]  # noqa: RUF012


def allow_host_key(transport: Transport) -> None:
    """As the last choice: a host that can do better still does."""
    inside: Any = transport
    inside._key_info = {**inside._key_info, ALGORITHM: Sha1RsaKey}
    inside._preferred_keys = (*inside._preferred_keys, ALGORITHM)


def signing_key(transport: Transport, key: PKey) -> PKey:
    """A host whose own signature used SHA-1 understands no other from an RSA key of ours."""
    inside: Any = transport
    if inside.host_key_type != ALGORITHM or key.get_name() != ALGORITHM:
        return key
    inside._preferred_pubkeys = (ALGORITHM,)
    return Sha1RsaKey(key=key.key) if isinstance(key, RSAKey) else key
