"""Play QuickFIX's FIX 4.2 acceptor scripts as FIX 4.4.

.venv/bin/python .ci/quickfix/scripts_44.py SHARED_FOLDER
"""

import subprocess
import sys
import tempfile
from pathlib import Path


def main(shared):
    with tempfile.TemporaryDirectory(prefix="fix44-") as folder:
        for path in (shared / "data" / "quickfix-fix42").glob("*.def"):
            Path(folder, path.name).write_bytes(path.read_bytes().replace(b"FIX.4.2", b"FIX.4.4"))
        return subprocess.call([sys.executable, shared / "checks" / "fix_session.py", folder])


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
