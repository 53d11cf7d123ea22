import pytest

from deskrank import BadRequest, BadSettings, DeskrankError, Library


def by_name(library):
    return {profile.name: profile for profile in library.profiles()}


def test_each_shipped_profile_says_what_it_is_for(library):
    profiles = library.profiles()
    assert all(profile.shipped for profile in profiles)
    assert len({profile.description for profile in profiles} - {""}) == len(profiles) > 1


def test_a_saved_profile_lasts_until_it_is_deleted(library):
    saved = library.save_profile("mine", base="explore", damping=0.5, rates={"link": (0.2, 0.1)})
    with Library(library.location) as later:
        assert by_name(later)["mine"] == saved
    assert (saved.damping, saved.flow_weight, saved.shipped) == (0.5, 0.8, False)
    assert saved.rates == by_name(library)["explore"].rates | {"link": (0.2, 0.1)}
    library.delete_profile("mine")
    assert "mine" not in by_name(library)


def test_a_profile_keeps_its_own_description_and_takes_no_other_s(library):
    assert library.save_profile("mine").description == ""
    assert library.save_profile("yours", base="classics").description == ""
    library.save_profile("mine", description="For work", damping=0.5)
    again = library.save_profile("mine", flow_weight=0.1)
    assert (again.description, again.damping) == ("For work", 0.5)


def test_rates_that_sum_above_one_are_refused_by_name(library):
    with pytest.raises(BadSettings, match=r"type paper.*cites"):
        library.save_profile("mine", rates={"cites": (0.9, 0)})
    assert "mine" not in by_name(library)


@pytest.mark.parametrize(
    "changes",
    [
        {"damping": 1},
        {"damping": float("nan")},
        {"flow_weight": -1},
        {"global_weight": "high"},
        {"rates": {"link": 0.5}},
        {"rates": [0.5]},
        {"base": "missing"},
    ],
)
def test_a_bad_value_is_refused(library, changes):
    with pytest.raises(DeskrankError):
        library.save_profile("mine", **changes)


@pytest.mark.parametrize("name", ["default", "", "a/b", "x" * 65, None])
def test_a_shipped_or_unfit_name_cannot_be_saved_or_deleted(library, name):
    with pytest.raises(BadRequest):
        library.save_profile(name)
    with pytest.raises(BadRequest):
        library.delete_profile(name)
