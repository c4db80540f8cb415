"""Refuses any connection, datagram or lookup of a name that could leave this machine."""

import ipaddress
import sys

# Code under test may catch the error, so each is also kept here.
refused = []


class NetworkUsed(Exception):
    pass


def _is_local(host):
    name = host.decode() if isinstance(host, bytes) else host
    if name in (None, "", "localhost"):
        return True
    try:
        address = ipaddress.ip_address(name)
    except ValueError:
        return False
    return address.is_loopback or address.is_unspecified


def _audit(event, arguments):
    if event in ("socket.connect", "socket.sendto", "socket.sendmsg"):
        # A Unix socket's address is a path, and that of a connected socket is `None`.
        host = arguments[1][0] if isinstance(arguments[1], tuple) else None
    elif event in ("socket.getaddrinfo", "socket.gethostbyname", "socket.gethostbyaddr"):
        host = arguments[0]
    else:
        return
    if not _is_local(host):
        refused.append(f"{event} for {host}")
        raise NetworkUsed(refused[-1])


def enforce():
    sys.addaudithook(_audit)
