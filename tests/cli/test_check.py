from pathlib import Path


def test_check_exits_2_until_the_damage_is_repaired(notes, deskrank):
    assert deskrank("check") == (0, "The index is sound.\n", "")
    next(Path(deskrank.index).glob("data/generation-*/graph/targets.npy")).unlink()
    status, out, err = deskrank("check")
    assert status == 2 and "targets.npy" in out and "check --repair" in err
    assert deskrank("check", "--repair").status == 0
    assert deskrank.json("check")["damaged"] == []
