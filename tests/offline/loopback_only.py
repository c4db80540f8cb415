"""Refuses any connection, datagram or lookup by Python's sockets that could leave this machine."""

import ipaddress
import os
import sys

# Code under test may catch the error, so each is also kept here.
refused = []
_ways_to_refuse = []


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


def _host_of(event, arguments):
    if event in ("socket.connect", "socket.sendto", "socket.sendmsg", "socket.getnameinfo"):
        # A Unix socket's address is a path, and that of a connected socket is `None`.
        return arguments[-1][0] if isinstance(arguments[-1], tuple) else None
    if event in ("socket.getaddrinfo", "socket.gethostbyname", "socket.gethostbyaddr"):
        return arguments[0]
    return None


def raise_error(attempt):
    refused.append(attempt)
    raise NetworkUsed(attempt)


def end_process(attempt):
    """For a child process, whose `refused` no test would see."""
    print(f"refused: {attempt}", file=sys.stderr, flush=True)
    os._exit(1)


def _audit(event, arguments):
    if event.startswith("socket.") and not _is_local(host := _host_of(event, arguments)):
        _ways_to_refuse[-1](f"{event} for {host}")


def enforce(refuse):
    """A later call wins: one of pytest's workers starts as a child, and then runs tests."""
    if not _ways_to_refuse:
        sys.addaudithook(_audit)
    _ways_to_refuse.append(refuse)
