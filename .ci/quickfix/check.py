"""A real QuickFIX initiator, on the settings in examples/quickfix, rejects none of our messages.

.venv/bin/python .ci/quickfix/check.py SHARED_FOLDER

It needs g++ and Debian's libquickfix-dev.
"""

import queue
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parents[1]))

from openbell.client import FixClient  # noqa: E402
from tests.gateway.rig import FLOOR_TAGS, tags  # noqa: E402
from tests.serving import HOST, ROOT, Server, run_openbell  # noqa: E402

# Every spelling in the table of instructions, laid over a buy of 200 at 9.90. Whatever a rulebook
# or a dialect lacks is sent all the same, since the reject must be valid too.
SPELLINGS = """
40=1 44=; 40=2; 40=3 44= 99=10.50; 40=7; 59=; 59=0; 59=1; 59=3; 59=2; 59=2 40=1 44=; 59=7;
59=7 40=1 44=; 40=5 44=; 40=B; 59=7 9416=8; 9487=CO; 9303=N; 9487=DNS; 59=3 9487=SOC; 59=3 9303=R;
9416=A; 9487=ALO; 18=6; 18=f; 9487=ISO; 18=N; 111=0; 111=100; 18=M; 18=M 9568=200; 59=3 110=100;
40=P 18=R 111=100; 9416=L; 9416=M; 388=0 389=0.02; 9416=A 20003=3; 7928=N; 7928=O;
9416=2; 20003=1;
7928=D; 7928=C; 54=3; 54=4 44=10.20; 54=5 44=10.20 114=N; 54=6 44=10.20 114=N; 59=1 18=E;
59=1 18=F; 57=RET; 1=ACCOUNT 50=TRADER; 55=NOPE; 38=0; 54=8; 59=4
"""
SPELLINGS = [each.strip() for each in SPELLINGS.split(";")]
FLOOR_SPELLINGS = ["528=Q", "9416=L 9202=8", "9449=BILL 20042=IMID"]  # only `pillar` has these
# The dialect, version, rulebook, role and dictionary of each run.
RUNS = [
    ("standard", "FIX.4.2", "nyse", "member", "stock"),
    ("standard", "FIX.4.4", "nyse", "member", "stock"),
    ("standard", "FIX.4.2", "nyse-2015", "member", "stock"),
    ("standard", "FIX.4.4", "nyse-2015", "member", "stock"),
    ("standard", "FIX.4.2", "nyse", "floor_broker", "stock"),
    ("standard", "FIX.4.4", "nyse", "floor_broker", "stock"),
    ("standard", "FIX.4.2", "nyse-2015", "floor_broker", "stock"),
    ("standard", "FIX.4.4", "nyse-2015", "floor_broker", "stock"),
    ("standard", "FIX.4.2", "nyse-national", "member", "written"),
    ("standard", "FIX.4.4", "nyse-national", "member", "written"),
    ("pillar", "FIX.4.2", "nyse", "floor_broker", "written"),
    ("pillar", "FIX.4.2", "nyse-national", "member", "written"),
]
TIMEOUT_S = 60


class Initiator:
    def __init__(self, command, folder, pillar, floor):
        self.pillar, self.floor = pillar, floor
        self.received = 0
        self.names = (f"Q{number}" for number in count(1))
        self._lines = queue.Queue()
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        self.process = subprocess.Popen(command, cwd=folder, encoding="latin-1", **pipes)
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self):
        for line in self.process.stdout:
            self._lines.put(line.rstrip("\n"))
        self._lines.put("ended")

    def tell(self, line):
        print(line, file=self.process.stdin, flush=True)

    def send(self, msg_type, *texts):
        name = next(self.names)
        now = datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S.000")
        fields = tags(f"35={msg_type} 11={name} 55=IBM 54=1 60={now}" + " 115=AAAA" * self.pillar)
        for text in texts:
            fields |= tags(text)
        self.tell("send " + "|".join(f"{tag}={value}" for tag, value in fields.items() if value))
        return name

    def order(self, text="", replacing=""):
        terms = "38=200 40=2 44=9.90 "
        terms += f"59=0 336=2 528=A {FLOOR_TAGS * self.floor}" if self.pillar else "21=1"
        return self.send("G" if replacing else "D", terms, f"41={replacing}", text)

    def until(self, *wanted):
        """The first message in that has one of these sets of tags, or a line such as `logon`."""
        passed, deadline = [], time.monotonic() + TIMEOUT_S
        while True:
            try:
                line = self._lines.get(timeout=max(0, deadline - time.monotonic()))
            except queue.Empty:
                line = "ended"
            assert line != "ended", f"no {wanted} after:\n" + "\n".join(passed[-10:])
            passed.append(line.replace("\x01", "|"))
            if line in wanted:
                return {}
            way, _, raw = line.partition(" ")
            if way in ("in", "out"):
                fields = {int(tag): value for tag, value in re.findall(r"(\d+)=(.*?)\x01", raw)}
                assert way == "in" or fields[35] not in "3j", f"QuickFIX rejected: {passed[-1]}"
                self.received += way == "in"
                sets = [tags(text) for text in wanted if "=" in text]
                if way == "in" and any(each.items() <= fields.items() for each in sets):
                    return fields

    def settle(self):
        """The Heartbeat that answers follows all that is owed."""
        token = next(self.names)
        self.tell(f"send 35=1|112={token}")
        self.until(f"35=0 112={token}")


def trade(client, other, server, version):
    first = client.order("38=400")
    client.until(f"11={first} 150=0")
    for _ in range(2):
        other.sell(100, "IBM", "9.90")
    fill = client.until(f"11={first} 14=200 39=1")
    busted, corrected = (each["trade_id"] for each in server.call("GET", "/trades")[-2:])
    server.call("POST", f"/trades/{corrected}/correct", {"price": "9.89"})
    client.until(f"19={fill[17]} 31=9.89")
    server.call("POST", f"/trades/{busted}/bust", {})
    client.until(f"11={first} 14=100")
    second = client.order("38=500 44=9.91", replacing=first)
    client.until(f"11={second} 41={first} 150=5")
    client.until(f"11={client.send('F', f'41={second}')} 150=4")
    client.until(f"11={client.send('F', '41=NOPE')} 35=9")
    client.until(f"11={client.order(replacing=second)} 35=9")
    client.order("38=300 7928=D")
    client.order("54=2 7928=D")
    if client.pillar:
        reduced = client.order("38=0", replacing=client.order("44=9.80"))
        client.until(f"11={reduced} 150=4")
    else:
        for name in (second, "NOPE"):
            client.send("H", f"11={name} 60=")
            client.until("17=0")
        client.send("E", "11= 55= 54= 60= 66=LIST")
        client.until("35=j")
    last = client.order()
    if version == "FIX.4.4":
        client.send("q", "530=3")
        client.send("q", "530=7 55=")
    else:
        client.send("F", "37=2")
    client.until(f"11={last} 150=4")


def recover(client, other, server, comp_id):
    def fault(kind, **fields):
        server.call("POST", "/faults", {"kind": kind, "session": comp_id, **fields})

    # Dropped: the fill that follows the acknowledgement is lost, and resent.
    client.settle()
    other.sell(200, "IBM", "9.90")
    fault("disconnect", after=1)
    client.until(f"11={client.order()} 39=2 43=Y")
    # Logged out: each side has a message for the other when it comes back.
    resting = client.order()
    client.until(f"11={resting} 150=0")
    client.tell("logout")
    client.until("logout")
    other.sell(200, "IBM", "9.90")
    unsent = client.order("44=9.80")
    client.tell("logon")
    client.until(f"11={resting} 39=2 43=Y")
    client.until(f"11={unsent} 150=0")
    # A gap in each direction, and a duplicate.
    client.settle()
    client.tell("skip")
    client.until(f"11={client.order('44=9.80')} 150=0")
    for kind in ("skip_sequence", "repeat_sequence"):
        fault(kind)
        client.until(f"11={client.order('44=9.80')} 150=0")
        client.settle()


def send_each(client, spellings):
    """Returns those that were accepted."""
    accepted = set()
    for spelling in spellings:
        name = client.order(spelling)
        answer = client.until(f"11={name}", "35=3")
        assert client.pillar or answer[35] == "8", f"{spelling}: {answer}"
        if answer.get(150) == "0":
            accepted.add(spelling)
    return accepted


def write_settings(folder, example, server, version, dictionary):
    text = example.read_text().replace("Port=9878", f"Port={server.ports['fix']}")
    text = text.replace("=FIX.4.2", f"={version}").replace("=FIX42.xml", f"={dictionary}")
    (folder / "client.cfg").write_text(text)


def run(program, folder, shared, dialect, version, rulebook, role, source):
    pillar, floor = dialect == "pillar", role == "floor_broker"
    comp_id = "PILLAR1" if pillar else "QUICKFIX"
    session = {"comp_id": comp_id, "mpid": "AAAA", "dialect": dialect, "fix_version": version}
    session |= {"retail_attested": True, "role": role}
    config = {"venue": {"rulebook": rulebook}, "clock": {"start": "2026-03-02T09:00:00"}}
    with Server(folder, config | {"sessions": [session]}) as server:
        stock = f"{version.replace('.', '')}.xml"
        name = stock if source == "stock" else f"{dialect}.xml"
        if source == "written":
            done = run_openbell(
                "dictionary", dialect, "--fix-version", version, "-o", folder / name
            )
            assert done.returncode == 0, done.stderr
        else:
            shutil.copy(shared / "data" / "quickfix-dictionaries" / stock, folder)
        example = ROOT / "examples" / "quickfix" / f"quickfix-{dialect}.cfg"
        write_settings(folder, example, server, version, name)
        quote = {"bid": "9.80", "bid_size": 100, "ask": "10.10", "ask_size": 100_000}
        server.call("PUT", "/symbols/IBM/away/ARCX", quote)
        client = Initiator([program, "client.cfg"], folder, pillar, floor)
        try:
            with FixClient("OTHER", HOST, server.ports["fix"]) as other:
                client.until("logon")
                accepted = send_each(client, [each for each in SPELLINGS if "59=2" in each])
                server.call("POST", "/clock", {"to": "11:00:00"})
                trade(client, other, server, version)
                recover(client, other, server, comp_id)
            accepted |= send_each(client, SPELLINGS)
            if pillar and floor:
                assert send_each(client, FLOOR_SPELLINGS) == set(FLOOR_SPELLINGS)
            server.call("POST", "/clock", {"to": "21:00:00"})
            client.until("150=3" if pillar else "150=C")
            client.settle()
        finally:
            client.process.kill()
            client.process.wait()
    print(
        f"{dialect} {version} {rulebook} {role}, {source} dictionary: {client.received} messages,"
        f" none rejected; {len(accepted)} of {len(SPELLINGS)} spellings accepted"
    )
    return accepted


def build(folder):
    flags = ["-std=c++14", "-w", "-lquickfix", "-lpthread"]
    subprocess.run(["g++", HERE / "initiator.cpp", "-o", folder / "initiator", *flags], check=True)
    return folder / "initiator"


def main(shared):
    accepted = set()
    with tempfile.TemporaryDirectory() as scratch:
        program = build(Path(scratch))
        for number, each in enumerate(RUNS):
            accepted |= run(program, Path(scratch) / str(number), shared, *each)
    never = [spelling for spelling in SPELLINGS if spelling not in accepted]
    assert never == ["55=NOPE", "38=0", "54=8", "59=4"], f"accepted in no run: {never}"


if __name__ == "__main__":
    main(Path(sys.argv[1]))
