"""`python -m railslot`."""

from railslot.cli import main

main()
