"""``python -m viacourse.command`` is the command ``viacourse``."""

from viacourse.command import main

main()
