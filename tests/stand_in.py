"""Stands in for Python, and has a fork do its work: python -IS stand_in.py SOCKET ARGUMENTS...

The fork gets this process's arguments, folder, environment, standard streams and signals, and is
killed if this one is. tests/forking.py is the other end.
"""

import marshal
import os
import signal
import socket
import sys


def command_of(arguments):
    """The module or script with its arguments, if a fork can run it."""
    for flag in ("-I", "-X", "utf8"):  # as openbell starts itself
        arguments = arguments[1:] if arguments[:1] == [flag] else arguments
    is_module = arguments[:1] == ["-m"] and arguments[1:2] != ["pytest"]  # It wants to import us.
    return arguments if is_module or (arguments and arguments[0].endswith(".py")) else None


def main(address, *arguments):
    command = command_of(list(arguments))
    if command is None:
        os.execv(sys.executable, [sys.executable, *arguments])
    link = socket.socket(socket.AF_UNIX)
    link.connect(address)
    request = marshal.dumps((command, os.getcwd(), dict(os.environ)))
    socket.send_fds(link, [len(request).to_bytes(4)], [0, 1, 2])
    link.sendall(request)
    for number in (signal.SIGHUP, signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: link.send(bytes([number])))
    status = int(link.recv(8))
    if status < 0:
        if status != -signal.SIGKILL:
            signal.signal(-status, signal.SIG_DFL)
        os.kill(os.getpid(), -status)
    sys.exit(status)


if __name__ == "__main__":
    main(*sys.argv[1:])
