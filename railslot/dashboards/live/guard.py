"""Keeps other web sites out of the dashboard.

Any page in the user's browser may send requests to this machine. Its own name then shows in
`Origin`, or, if it has pointed that name at this machine, in `Host`.
"""

import ipaddress
import re
import socket
from dataclasses import dataclass
from typing import Self

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from railslot.errors import Mistake

_HOST = re.compile(r"(?:\[(?P<ipv6>[^]]+)\]|(?P<name>[^:]+?)\.?)(?::\d+)?")


@dataclass(frozen=True)
class OwnHosts:
    """What the dashboard may be called, on any port, since a tunnel has a port of its own."""

    names: frozenset[str]
    is_on_network: bool

    @classmethod
    def listening_on(cls, host: str, address: str) -> Self:
        """`host` is as the user gave it, and `address` is what it came to."""
        is_on_network = not ipaddress.ip_address(address).is_loopback
        names = ["localhost", host]
        if is_on_network:
            machine = socket.gethostname()
            short = machine.partition(".")[0]
            names += [machine, short, f"{short}.local", socket.getfqdn()]
        return cls(frozenset(name.lower().removesuffix(".") for name in names), is_on_network)

    def __contains__(self, host: str) -> bool:
        if not (found := _HOST.fullmatch(host)):
            return False
        name = found["ipv6"] or found["name"]
        try:
            # No site can point a number elsewhere, and a router or container may give us any.
            return ipaddress.ip_address(name).is_loopback or self.is_on_network
        except ValueError:
            return name in self.names


@dataclass(frozen=True)
class Guard:
    """Answers 403, with the cure, to a request or websocket that is not the dashboard's own."""

    app: ASGIApp
    hosts: OwnHosts

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer = self.app
        if scope["type"] != "lifespan" and (mistake := self._mistake_in(Headers(scope=scope))):
            answer = PlainTextResponse(str(mistake), status_code=403)
        await answer(scope, receive, send)

    def _mistake_in(self, headers: Headers) -> Mistake | None:
        host = headers.get("host", "").lower()
        if host not in self.hosts:
            cure = (
                "Open the address that it printed when it started, or start it with --host and "
                "the name that you want to use"
            )
            return Mistake(f"Host {host!r}", "the dashboard does not go by this name", cure)
        origin = headers.get("origin")
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            cure = f"Open http://{host}/ itself, directly or through an SSH tunnel"
            return Mistake(f"Origin {origin!r}", "the dashboard answers only its own page", cure)
        return None
