from deskrank import Composition, Edge, Hit


def hit(name, **changes):
    return Hit(**{"id": f"/n/{name}", "type": "document", "path": f"/n/{name}", "title": name} | changes)


def composition(names, *links):
    """Each link is two names, such as "ab" for one from a to b."""
    edges = (Edge(source=f"/n/{source}", target=f"/n/{target}", type="link") for source, target in links)
    return Composition(score=1.0, members=tuple(map(hit, names)), links=tuple(edges))
