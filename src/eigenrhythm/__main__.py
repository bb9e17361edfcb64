import sys

from eigenrhythm.cli.main import main

sys.exit(main())
