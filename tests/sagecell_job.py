"""Run the SageMathCell script as that server would: in a Sage without the package, with 30 s of CPU."""

import resource
import sys
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path
from threading import Thread

import sage_environment
from sage.repl.preparse import preparse_file

wheel = Path(sys.argv[1]).resolve()
server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=wheel.parent))
Thread(target=server.serve_forever, daemon=True).start()
script = (Path(__file__).parent.parent / "examples" / "sagecell.sage").read_text(encoding="utf-8")
assert len(script) < 65_000
script = script.replace(script.split('"')[1], f"http://127.0.0.1:{server.server_port}/{wheel.name}")

sys.modules.update(flint=None, threadpoolctl=None, tqdm=None, z3=None)  # their imports fail, as they do there
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
exec(preparse_file(script), vars(sage_environment))
assert type(sys.modules["sage_dalg"].__loader__).__name__ == "zipimporter"
