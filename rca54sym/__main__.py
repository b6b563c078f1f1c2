import sys

from rca54sym.cli import main

sys.exit(main())
