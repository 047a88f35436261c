"""`python -m frontier`, which is the `frontier` command."""

import sys

from frontier.cli import main

sys.exit(main())
