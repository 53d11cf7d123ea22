import pytest

from deskrank.index.update.identities import Identity, people


def identities(written):
    found = {}
    for text in written:
        name, _, address = text.removesuffix(">").partition(" <")
        id = f"person:{address}" if address else f"author:{name}"
        found.setdefault(id, Identity(id)).written[name] += 1
    return list(found.values())


@pytest.mark.parametrize(
    "written",
    [
        ["Ida Voss <ida@a.test>", "Voss, Ida <sunflower@b.test>", "VOSS Ida <iv@c.test>", "I. Voss"],
        ["Dr. Ida Voss (Acme) <ida@a.test>", "ida voss <voss@b.test>", " <ida+lists@a.test>"],
        ["Nia Okafor", "N. Okafor", "Nia A. Okafor", "N. A. Okafor"],
        ["Nia Okafor", "N. B. Okafor"],
        ["Thomas Stützle", "Thomas Stutzle"],
        ["Jean-Paul van Dam", "J.-P. van Dam", "van Dam, Jean-Paul <jp@dam.test>"],
    ],
)
def test_one_person(written):
    assert len(people(identities(written), [], [], [])) == 1


@pytest.mark.parametrize(
    "written",
    [
        ["Sam <sam@a.test>", "Sam <sam@b.test>", "Sam V. <sam@c.test>", "Sam V. <sam@d.test>"],
        ["Front Desk <frontdesk@a.test>", "Front Desk <frontdesk@b.test>"],
        ["Your Receipt <pay@a.test>", "Your Receipt <till@b.test>"],
        ["John Reed", "Jane Reed", "J. Reed", "J. Reed <reed@a.test>"],
        ["John A. Reed", "John B. Reed", "John Reed"],
        ["Ting Hu", "T. C. Hu"],
        ["Chris R. Hale", "C. Ryan Hale"],
        ["Xi Lin", "X. Lin", "Ann Lin", "Bo Lin", "Cy Lin"],
        ["Tom Reed Jr.", "Tom Reed", "Tom Reed 0002"],
        ["Ida Voss <ida@a.test>", "Ida Voss <notifications@hub.test>"],
        ["Ida Voss <ida@a.test>", "Ida Voss <relay@hub.test>", "Tom Reed <relay@hub.test>", "Tom Reed"],
    ],
)
def test_strangers(written):
    assert {len(group) for group in people(identities(written), [], [], [])} == {1}


def test_a_contact_joins_its_addresses_unless_they_are_a_couple_s():
    mum = identities(["Mum <a@a.test>", "Mum <b@b.test>"])
    couple = identities(["Ida Voss <ida@a.test>", "Tom Voss <tom@a.test>"])
    assert sorted(map(len, people(mum + couple, [mum, couple], [], []))) == [1, 1, 2]
