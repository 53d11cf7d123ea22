"""The commands that keep ranking profiles."""

from argparse import Namespace

from deskrank import BadRequest, Library, ProfileInfo
from deskrank.export import replies
from deskrank.export.display import safe

_WEIGHTS = ("damping", "flow_weight", "global_weight", "specificity_weight")


def list_all(options: Namespace) -> None:
    profiles = Library(options.index).profiles()
    if options.json:
        print(replies.encode({"profiles": list(map(replies.record, profiles))}))
        return
    width = max(len(profile.name) for profile in profiles)
    for profile in profiles:
        print(safe(f"{profile.name:<{width}}  {_owner(profile):<7}  {profile.description}"))


def show(options: Namespace) -> None:
    profiles = {profile.name: profile for profile in Library(options.index).profiles()}
    if options.name not in profiles:
        raise BadRequest(f"unknown profile {options.name!r}. Choose from: {', '.join(profiles)}")
    _print(profiles[options.name], as_json=options.json)


def save(options: Namespace) -> None:
    changes = {name: getattr(options, name) for name in ("base", "description", *_WEIGHTS)}
    profile = Library(options.index).save_profile(
        options.name, rates=dict(map(_rate, options.rate)), **changes
    )
    _print(profile, as_json=options.json)


def train(options: Namespace) -> None:
    choices = {name: getattr(options, name) for name in ("relevant", "irrelevant", "base", "mode")}
    with Library(options.index) as library:
        _print(library.train_profile(options.name, " ".join(options.query), **choices), as_json=options.json)


def delete(options: Namespace) -> None:
    Library(options.index).delete_profile(options.name)
    print(f"Deleted the profile {safe(options.name)}.")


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
