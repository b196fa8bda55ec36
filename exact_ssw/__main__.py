"""``python -m exact_ssw``."""

from exact_ssw._cli.main import main

if __name__ == "__main__":
    main()
