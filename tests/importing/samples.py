"""Logs in the layouts of the QuickFIX family."""

import simplefix

# The lines of each engine's log, around a message.
LAYOUTS = {
    "QuickFIX file": "20260302-16:00:00.123456789 : {}\n",
    "QuickFIX screen": "<20260302-16:00:00.123456789, FIX.4.2:ALGO->NYSE, incoming>\n  ({})\n",
    "QuickFIX/J file": "{}\n",
    "QuickFIX/J file with times": "20260302-16:00:00.123: {}\n",
    "QuickFIX/J screen": "<20260302-16:00:00, FIX.4.2:ALGO->NYSE, outgoing> ({})\n",
    "QuickFIX/J SLF4J": "11:00:00.123 [QFJ] INFO quickfixj.msg.incoming - FIX.4.2:A->N: {}\n",
    "QuickFIX/n file": "20260302-16:00:00.123 : {}\r\n",
    "QuickFIX/n screen": "<event> Received logon\r\n<incoming> {}\r\n",
    "no line ends": "{}",
}


class Log:
    """Times are UTC on 2026-03-02, when 16:00 is 11:00 in New York."""

    def __init__(self, client="ALGO", venue="NYSE", version="FIX.4.2"):
        self.client, self.venue, self.version = client, venue, version
        self.messages, self.numbers, self.time = [], {client: 0, venue: 0}, "16:00:00.000"

    def _add(self, sender, target, text):
        fields = dict(field.split("=", 1) for field in text.split(";"))
        self.numbers[sender] += "34" not in fields
        header = {"35": "", "34": self.numbers[sender], "49": sender, "56": target}
        message = simplefix.FixMessage()
        message.append_pair(8, self.version)
        for tag, value in (header | {"52": f"20260302-{self.time}"} | fields).items():
            message.append_pair(tag, value)
        self.messages.append(message.encode().decode("latin-1"))

    def sent(self, text):
        self._add(self.client, self.venue, text)

    def got(self, text):
        self._add(self.venue, self.client, text)

    def order(self, name, side, shares, price, more=""):
        terms = f"55=IBM;54={side};38={shares};40=2;44={price}{more}"
        self.sent(f"35=D;11={name};21=1;60=20260302-{self.time};{terms}")

    def report(self, name, exec_type, filled, leaves, more=""):
        number = self.numbers[self.venue]
        self.got(
            f"35=8;11={name};17=E{number};55=IBM;150={exec_type};14={filled};151={leaves}{more}"
        )

    def text(self, layout="QuickFIX file", separator="\x01"):
        return "".join(LAYOUTS[layout].format(m.replace("\x01", separator)) for m in self.messages)

    def write(self, path, **how):
        path.write_bytes(self.text(**how).encode("latin-1"))
        return path


def agreeing():
    """A sell rests and is lifted in part; its rest is replaced, and then cancelled."""
    log = Log()
    log.sent("35=A;98=0;108=30")
    log.got("35=A;98=0;108=30")
    log.order("S1", 2, 300, "10.02")
    log.report("S1", "A", 0, 300)
    log.report("S1", 0, 0, 300)
    log.time = "16:00:05.250"
    log.order("B1", 1, 200, "10.02", ";58=a|b")
    log.report("B1", 0, 0, 200)
    log.report("B1", 1, 100, 100, ";32=100;31=10.0200")
    log.report("B1", 2, 200, 0, ";32=100.0;31=10.02")
    log.report("S1", 1, 200, 100, ";32=200;31=10.02")
    log.sent("35=G;11=S2;41=S1;21=1;55=IBM;54=2;38=400;40=2;44=10.03;60=20260302-16:00:05")
    log.report("S2", 5, 200, 200, ";41=S1")
    log.sent("35=F;11=S3;41=S2;55=IBM;54=2;38=400;60=20260302-16:00:05")
    log.report("S3", 4, 200, 0, ";41=S2")
    return log
