"""`python -m longwind`."""

from longwind.cli import main

raise SystemExit(main())
