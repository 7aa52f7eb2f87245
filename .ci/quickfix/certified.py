"""A real QuickFIX initiator passes the session plan, so the plan asks nothing that a stock engine
would not do.

.venv/bin/python .ci/quickfix/certified.py

It needs g++ and Debian's libquickfix-dev. Given a program and a folder, it is itself the client.
"""

import configparser
import json
import re
import subprocess
import sys
import tempfile
import threading
import time
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

from check import ROOT, build, run_openbell

HEARTBEAT_S = 3
READING_S = 1  # for the thread that reads the engine's output to reach the last fill


def write_settings(folder, logon):
    settings = configparser.ConfigParser()
    settings.optionxform = str
    settings.read(ROOT / "examples" / "quickfix" / f"quickfix-{logon['dialect']}.cfg")
    own = {"SocketConnectPort": logon["port"], "HeartBtInt": HEARTBEAT_S}
    own |= {"SenderCompID": logon["sender"], "DataDictionary": "dictionary.xml"}
    own |= {"Username": logon["sender"]} if "Username" in settings["SESSION"] else {}
    settings["SESSION"].update({key: str(value) for key, value in own.items()})
    with (folder / "client.cfg").open("w") as file:
        settings.write(file, space_around_delimiters=False)


def adapt(program, folder):
    """Turns prompts into the initiator's commands. QuickFIX does all of the session layer."""
    fills, names, engine, header = {}, count(1), None, {}

    def read():
        for line in engine.stdout:
            fields = dict(re.findall(r"(\d+)=(.*?)\x01", line))
            if line.startswith("in ") and fields.get("150") in ("1", "2"):
                fills[fields["17"]] = int(fields["32"])

    def send(tags):
        now = datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S.000")
        fields = {35: "D", 11: f"Q{next(names)}", 60: now} | header | tags
        line = "|".join(f"{tag}={value}" for tag, value in fields.items() if int(tag) != 386)
        print("send", line, file=engine.stdin, flush=True)

    for prompt in map(json.loads, sys.stdin):
        if prompt["do"] == "logon" and engine is None:
            write_settings(folder, prompt)
            pillar = prompt["dialect"] == "pillar"
            header = {115: prompt["mpid"], 528: "A"} if pillar else {21: "1"}
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
            engine = subprocess.Popen([program, "client.cfg"], cwd=folder, text=True, **pipes)
            threading.Thread(target=read, daemon=True).start()
        elif prompt["do"] == "begin":
            fills.clear()
        elif prompt["do"] == "order":
            send(last := prompt["tags"])
        elif prompt["do"] == "flatten":
            time.sleep(READING_S)
            send(last | {"54": "2", "38": sum(fills.values()), "44": prompt["price"]})
        elif prompt["do"] == "logout":
            print("logout", file=engine.stdin, flush=True)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        program = build(Path(scratch))
        for dialect in ("standard", "pillar"):
            folder = Path(scratch) / dialect
            folder.mkdir()
            assert not run_openbell(
                "dictionary", dialect, "-o", folder / "dictionary.xml"
            ).returncode
            client = [sys.executable, __file__, program, folder]
            options = ["--plan=session", f"--dialect={dialect}", "--timeout=60"]
            done = run_openbell("certify", *options, "--", *client, timeout=600)
            assert done.returncode == 0, done.stdout + done.stderr
            print(f"QuickFIX, {dialect}: {done.stdout.splitlines()[-1]}")


if __name__ == "__main__":
    adapt(sys.argv[1], Path(sys.argv[2])) if sys.argv[1:] else main()
