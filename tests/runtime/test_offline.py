"""The suite's own guard. Were it broken, these calls would fail before any packet was sent."""

import socket
import subprocess
import sys

import loopback_only
import pytest

# It is reserved for documentation.
ELSEWHERE = "192.0.2.1", 80


def test_a_connection_elsewhere_is_refused_and_remembered():
    (closed := socket.socket()).close()
    with pytest.raises(loopback_only.NetworkUsed):
        closed.connect(ELSEWHERE)
    assert loopback_only.refused.pop() == "socket.connect for 192.0.2.1"


def test_a_python_that_a_test_starts_cannot_look_up_a_name():
    code = """
import socket
try:
    socket.getaddrinfo("host.invalid", 80, flags=socket.AI_NUMERICHOST)
except BaseException:
    pass
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (1, "refused: socket.getaddrinfo for host.invalid\n")


def test_loopback_is_open():
    with (
        socket.create_server(("127.0.0.1", 0)) as server,
        socket.create_connection(server.getsockname()) as client,
    ):
        assert client.getpeername() == server.getsockname()
