"""Seeded edits to a folder, and all that an index then says of it."""

NAMES = ["Oak", "Big Oak", "Elm Tree", "Ash", "Yew Hedge", "Fir", "Box Wood", "Lime"]
WORDS = ["fig", "plum", "pear", "quince", "sloe", "date", "haw", "medlar"]
MENU = '<div><a href="/Oak.html">damson</a> <a href="/Fir.html">gage</a></div>'
QUERIES = [*WORDS, "damson", "oak", '"fig plum"', "tag:t1", "title:ash", "fig -sloe"]
NOTES = [("", ".md"), ("a/", ".md"), ("a/b/", ".txt"), ("site/", ".html")]
PAPERS_AND_MAIL = [("", ".md"), ("", ".eml"), ("mail/", ".eml"), ("", ".vcf"), ("", ".bib"), ("", ".htm")]

PEOPLE = ["Ida Voss", "I. Voss", "Ivo Voss", "Ida M. Voss", "Tom Reed", "T. Reed", "Ida Reed", "Nia Okafor"]
ADDRESSES = [
    f"{box}@x.example" for box in ("voss", "voss+shop", "ida", "reed", "tom", "nia", "nia+club", "mum")
]
WORKS = [f"The {word} harvest along the northern coast" for word in WORDS[:5]]


def paper_or_mail(rng, ending, prose):
    (one, other), (address, second) = rng.sample(PEOPLE, 2), rng.sample(ADDRESSES, 2)
    title, *cited = rng.sample(WORKS, 3)
    references = "".join(f"<p>[{n}] A. Lund. {work}. Ocean Letters, 2004." for n, work in enumerate(cited, 1))
    return {
        ".eml": f"From: {one} <{address}>\nTo: {second}\nSubject: Note\n\n{prose}. We met {other} there.",
        ".vcf": f"BEGIN:VCARD\nFN:{one}\nEMAIL:{address}\nEMAIL:{second}\nEND:VCARD\n",
        ".bib": f"@article{{k, title={{{title}}}, author={{{one} and {other}}}, year=2004}}",
        ".htm": f"<h1>{title}</h1><p>{one}</p><h2>Abstract</h2><p>{prose}.</p><h2>Method</h2>"
        f"<p>We follow [1] and [2].</p><h2>References</h2>{references}",
    }[ending]


def content(rng, ending):
    prose = " ".join(rng.choices(WORDS + NAMES[:5], k=rng.randint(3, 20)))
    name, label = rng.choice(NAMES), rng.choice(WORDS)
    if ending == ".html":
        return MENU * (rng.random() < 0.9) + f'<p>{prose} <a href="{name}.md">{label}</a>'
    if ending not in (".md", ".txt"):
        return paper_or_mail(rng, ending, prose)
    alias = f"---\naliases: [{rng.choice(NAMES)}]\n---\n" * (rng.random() < 0.3)
    return f"{alias}{prose} [[{name}|{label}]] #t{rng.randrange(4)}"


def edit(rng, folder, places=NOTES):
    """Add, change, move or delete one file."""
    files = sorted(path for path in folder.path.rglob("*") if path.is_file())
    place, ending = rng.choice(places)
    new, action = place + rng.choice(NAMES) + ending, rng.random()
    if action < 0.55 or not files:
        folder.write(new, content(rng, ending))
    elif action < 0.7:
        old = rng.choice(files)
        old.write_text(content(rng, old.suffix))
    elif action < 0.85:
        rng.choice(files).replace(folder.write(new, ""))
    else:
        rng.choice(files).unlink()


def state(library, folder):
    """The objects and links, and each match's score as a share of its query's best."""
    status = library.status()
    links = {
        (str(path), link.id, link.title, link.type)
        for path in folder.path.rglob("*.*")
        for link in library.links(path).out
    }
    scores = {}
    for query in QUERIES:
        hits = library.search(query, k=1000, summary_chars=0).hits
        scores |= {
            (query, hit.id): hit.score / (hits[0].score or 1) for hit in hits if hit.matched or ":" in query
        }
    return (status.objects, status.links, links), scores
