"""`python -m hopset`."""

from hopset.cli import main

if __name__ == "__main__":
    main()
