"""``python -m radial_updates`` is the ``radial-updates`` command."""

import sys

from radial_updates._cli.main import main

sys.exit(main())
