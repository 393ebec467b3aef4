import sys

from nox.cli import main

sys.exit(main())
