"""`python -m hybrid` is the `hybrid` command."""

from hybrid._cli import main

if __name__ == "__main__":
    main()
