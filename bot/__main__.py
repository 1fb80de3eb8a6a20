import sys

from bot import start


def main() -> None:
    if sys.argv[1:] == ["serve"]:
        # It has no options to parse.
        start.run(start.serve)
    else:
        from bot import cli

        cli.main()


if __name__ == "__main__":
    main()
