"""Where a coordinator listens."""

import re
from typing import NamedTuple, Self

_FORM = re.compile(r"(?:\[([\w:.]+(?:%[\w.-]+)?)\]|([\w.-]+)):([0-9]{1,5})", re.ASCII)


class Address(NamedTuple):
    host: str
    port: int

    @classmethod
    def parse(cls, text: str) -> Self:
        """Parse HOST:PORT, with an IPv6 host in brackets. Raises ValueError."""
        parts = _FORM.fullmatch(text)
        if not parts or int(parts[3]) >= 1 << 16:
            raise ValueError(text)
        host = parts[1] or parts[2]
        host.encode("idna")  # as the resolver will
        return cls(host, int(parts[3]))

    def resolved(self) -> Self:
        """Resolve the host to a numeric address, IPv4 if it has one. Raises OSError."""
        import socket

        found = socket.getaddrinfo(self.host, self.port, type=socket.SOCK_STREAM)
        *_, place = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        # A link-local IPv6 address needs its zone, which the resolver gives apart, as a number.
        zone = f"%{place[3]}" if len(place) == 4 and place[3] else ""
        return self._replace(host=str(place[0]).partition("%")[0] + zone)

    @property
    def is_ipv6(self) -> bool:
        return ":" in self.host

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if self.is_ipv6 else f"{self.host}:{self.port}"
