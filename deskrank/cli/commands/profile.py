"""`profile`: the commands that keep ranking profiles."""

from typing import Any

import click

from deskrank import BadRequest, Library, ProfileInfo
from deskrank.cli import options
from deskrank.cli.subcommand import SubcommandGroup, index_option, open_library, subcommand
from deskrank.export import replies
from deskrank.export.plain_text import safe

_WEIGHTS = ("damping", "flow_weight", "global_weight", "specificity_weight")
_base = click.option("--base", metavar="NAME", help="The profile to start from.")


@subcommand(name="list")
@options.as_json
def list_profiles(as_json: bool) -> None:
    """List the ranking profiles."""
    profiles = Library(index_option()).profiles()
    if as_json:
        print(replies.encode({"profiles": list(map(replies.record, profiles))}))
        return
    width = max(len(profile.name) for profile in profiles)
    for profile in profiles:
        print(safe(f"{profile.name:<{width}}  {_owner(profile):<7}  {profile.description}"))


@subcommand()
@click.argument("name")
@options.as_json
def show(name: str, as_json: bool) -> None:
    """Show a profile's weights and rates."""
    profiles = {profile.name: profile for profile in Library(index_option()).profiles()}
    if name not in profiles:
        raise BadRequest(f"unknown profile {name!r}. Choose from: {', '.join(profiles)}")
    _print(profiles[name], as_json=as_json)


@subcommand("profile save mine --base classics --rate link=0.4,0.2")
@click.argument("name")
@_base
@click.option("--rate", "rates", multiple=True, metavar="TYPE=FORWARD,BACKWARD", help="A link type's rates.")
@click.option("--damping", type=float, help="The chance that authority moves on.")
@click.option("--flow-weight", type=float, help="The share of a score that comes from the flow.")
@click.option("--global-weight", type=float, help="How far a score follows the global rank.")
@click.option("--specificity-weight", type=float, help="How far it follows specificity.")
@click.option("--description", help="What it is for.")
@options.as_json
def save(name: str, rates: tuple[str, ...], as_json: bool, **keywords: Any) -> None:
    """Make or change a profile."""
    _print(
        Library(index_option()).save_profile(name, rates=dict(map(_rate, rates)), **keywords), as_json=as_json
    )


@subcommand("profile train mine olap --relevant notes/cube.md")
@click.argument("name")
@options.query
@options.marks
@_base
@options.list_mode
@options.as_json
def train(name: str, query: str, as_json: bool, **keywords: Any) -> None:
    """Save the rates that feedback on a query leads to."""
    with open_library() as library:
        trained = library.train_profile(name, query, **keywords)
    _print(trained, as_json=as_json)


@subcommand()
@click.argument("name")
def delete(name: str) -> None:
    """Delete one of your profiles."""
    Library(index_option()).delete_profile(name)
    print(f"Deleted the profile {safe(name)}.")


@click.group(cls=SubcommandGroup, commands=[list_profiles, show, save, train, delete])
@options.as_json
def profile(as_json: bool) -> None:
    """List, show, save, train or delete ranking profiles."""
    context = click.get_current_context()
    if context.invoked_subcommand is None:
        context.invoke(list_profiles, as_json=as_json)


def _rate(text: str) -> tuple[str, tuple[float, float]]:
    link, _, rates = text.rpartition("=")
    try:
        forward, backward = map(float, rates.split(",") if link else ())
    except ValueError:
        raise BadRequest(f"--rate takes TYPE=FORWARD,BACKWARD, as in link=0.4,0.2, not {text!r}") from None
    return link, (forward, backward)


def _owner(profile: ProfileInfo) -> str:
    return "shipped" if profile.shipped else "yours"


def _print(profile: ProfileInfo, *, as_json: bool) -> None:
    if as_json:
        print(replies.encode(replies.record(profile)))
        return
    print(safe(f"{profile.name} ({_owner(profile)}): {profile.description}"), end="\n\n")
    for name in _WEIGHTS:
        print(f"{name.replace('_', ' '):<20}{getattr(profile, name):7.3f}")
    print(f"\n{'link type':<20}forward  backward")
    for link, (forward, backward) in profile.rates.items():
        print(f"{safe(link):<20}{forward:7.3f}{backward:10.3f}")
