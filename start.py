"""Open the course: ``python start.py``. Test it: ``python start.py test``. See ``--help`` for the rest."""

import os
import sys

# This file keeps to syntax that any Python can read, so that an old one gets the message.
NEEDED = (3, 11)
if sys.version_info < NEEDED:
    sys.exit(
        "viacourse needs Python 3.11 or newer, and this is Python " + sys.version.split()[0] + ".\n"
        "Install a newer one from https://www.python.org/downloads/ and run start.py with it."
    )

if __name__ == "__main__":
    sys.path.insert(0, os.path.dirname(os.path.realpath(__file__)))
    from tools.bootstrap import main

    sys.exit(main())
