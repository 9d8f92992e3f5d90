"""Print a problem file to start from.

KINETICS is a law from the catalogue (see --list), or a rate in u such as "u/(1 + K*u)^2".
"""

from argparse import ArgumentParser, Namespace

EXAMPLE = "adomian new michaelis-menten --geometry sphere > pellet.toml"


def add_arguments(parser: ArgumentParser) -> None:
    choice = parser.add_mutually_exclusive_group(required=True)
    choice.add_argument("kinetics", nargs="?", metavar="KINETICS", help="a law from the catalogue, or a rate in u")
    choice.add_argument("--list", action="store_true", help="list the laws of the catalogue")
    parser.add_argument("--geometry", default="sphere", metavar="slab|cylinder|sphere", help="(default: sphere)")


def run(arguments: Namespace) -> int:
    from adomian.problem import pellet
    from adomian.problem.kinetics import CATALOGUE, find_kinetics

    if arguments.list:
        for entry in CATALOGUE:
            print(f"{entry.name}: {entry.rate}")
            for each in entry.coefficients:
                low, high = each.range
                print(f"    {each.name:<6} {each.meaning} (value {each.value}, range {low} to {high})")
        return 0
    problem = pellet(arguments.kinetics, arguments.geometry)
    if law := find_kinetics(arguments.kinetics):
        print(f"# Rate per volume: {law.physical_rate}, with diffusivity D and surface concentration C_s.")
        scaled = "1 - C/C_s" if law.is_conversion else "C/C_s"
        print(f"# u = {scaled}, and x is the distance from the centre over L, the radius or half-width.")
    else:
        print("# To solve or plot, give each parameter a value: phi = { value = 1, range = [0, 10] }.")
    print(problem.to_toml(), end="")
    return 0
