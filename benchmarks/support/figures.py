"""The one option that every benchmark takes, and the one way that it prints a figure."""

import argparse


def add_quick(parser):
    parser.add_argument("--quick", action="store_true", help="small sizes, to see that it works")
    return parser


def is_quick():
    return add_quick(argparse.ArgumentParser()).parse_args().quick


def show(name, value, unit="", *, digits=2, least=None, most=None):
    line = f"{name:<64}{value:>12,.{digits}f} {unit:<11}"
    if least is not None:
        line += f"at least {least:,}: {'met' if value >= least else 'MISSED'}"
    if most is not None:
        line += f"at most {most:,}: {'met' if value <= most else 'MISSED'}"
    print(line.rstrip(), flush=True)
