import datetime
from pathlib import Path

import pytest

from crawler.formats import blocks
from crawler.model import Unreadable, Via
from tests.crawler.formats.objects import read_objects, searched, targets

SHIPPED = Path(__file__).parents[4] / "config" / "mappings"
CLEAN = 'name,city,notes\nZoë Müller,Köln,"tea, cake"\nJosé García,Málaga,"said ""hi"""\nAnn Lee,Leeds,\n'
SEMICOLONS = 'name;city;notes\nZoë Müller;Köln;tea, cake\nJosé García;Málaga;"said ""hi"""\nAnn Lee;Leeds;\n'


@pytest.fixture
def read(tmp_path):
    return lambda content, **options: read_objects(tmp_path / "people.csv", content, **options)


def rows(found):
    return {key: (row.title, dict(row.fields)) for key, row in found.objects.items() if key}


def test_a_row_is_an_object_of_the_tables_type(read):
    objects, problems = read(CLEAN)
    row = objects["people/1"]
    assert (row.type, row.title, searched(row)) == ("people", "Zoë Müller", "Köln | tea, cake")
    assert row.fields == [("name", "Zoë Müller"), ("city", "Köln"), ("notes", "tea, cake")]
    assert (len(objects), row.passages[0].line, problems) == (3, 2, [])


@pytest.mark.parametrize(
    "variant",
    [
        SEMICOLONS,
        "sep=;\n" + SEMICOLONS,
        "Guests, by town\n\n" + SEMICOLONS,
        SEMICOLONS.replace(";", "\t"),
        "Guests,,\nExported,today,\n,,\n" + CLEAN,
        "Guests, by town\n" + CLEAN,
        CLEAN.replace("\n", "\n\n,,\n"),
        CLEAN.replace("\n", ",\r\n"),
        CLEAN.replace("\n", "\r").replace("Ann ", "Ann\xa0"),
        CLEAN.replace("Ann Lee,Leeds,", "name,city,notes\n Ann Lee , Leeds"),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1252"),
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(read, variant):
    found = read(variant)
    assert (rows(found), found.problems) == (rows(read(CLEAN)), [])


@pytest.mark.parametrize(
    ("content", "first"),
    [
        ("1,Ann\n2,Bo\n", {"column 1": "1", "column 2": "Ann"}),
        (",name\n0,Ann\n1,Bo\n", {"column 1": "0", "name": "Ann"}),
        ("name\nLee, Ann\nBo\nCy\n", {"name": "Lee, Ann"}),
        ('name,notes\nAnn,"two\nlines"\n', {"name": "Ann", "notes": "two\nlines"}),
        ('name\tsize\n"Ann\t12\nBo\t7\n', {"name": '"Ann', "size": "12"}),
        ("name,notes\nAnn," + "x" * 200_000, {"name": "Ann", "notes": "x" * 200_000}),
    ],
    ids=["no header", "row labels", "one column", "line break", "unquoted tabs", "long value"],
)
def test_odd_shapes_keep_their_first_row(read, content, first):
    assert rows(read(content))["people/1"][1] == first


def test_a_title_above_the_header_stays_searchable(read):
    assert searched(read("Wedding guests\n" + CLEAN).objects[""]) == "Wedding guests"


@pytest.mark.parametrize("bad", ['Bo,"York,dunlin', "Bo,York,one,more,dunlin"])
def test_a_bad_row_is_reported_with_its_line_and_is_still_found(read, bad):
    objects, problems = read(CLEAN.replace("José", f"{bad}\nJosé"))
    assert [row.title for row in objects.values()] == ["Zoë Müller", "Bo", "José García", "Ann Lee"]
    assert searched(objects["people/2"]).endswith("dunlin")
    assert [problem.position for problem in problems] == ["line 3"]


def test_the_result_does_not_depend_on_where_blocks_end(read, monkeypatch):
    content = (CLEAN + 'Bo,York,"two\nlines"\n' * 300).replace("\n", "\r\n")
    whole = read(content)
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 16)
    assert read(content) == whole
    assert len(whole.objects) == 303


def test_an_id_column_is_the_key_and_a_repeat_in_it_loses_no_row(read):
    assert list(read("ID,name\nx,Ann\ny,Bo\nx,Cy\n").objects) == ["people/x", "people/y", "people/x~3"]


@pytest.mark.parametrize(
    "written", ["2024-02-01 10:00", "2024/02/01", "1.2.2024", "1 Feb 2024", "February 1, 2024"]
)
def test_a_row_has_the_date_in_its_date_column_unless_that_is_ambiguous(read, written):
    objects, _ = read(f"name;date\nAnn;{written}\nBo;01/02/2024\nCy;2024-13-45\n")
    assert [row.date for row in objects.values()] == [datetime.date(2024, 2, 1), None, None]


@pytest.mark.parametrize(
    "written",
    ["01/02/2024 25/02/2024", "2/1/2024 2/25/2024", "2/1/24 2/25/24", "01-02-24 25-02-24", "45323 45347,5"],
)
def test_the_whole_column_shows_how_its_dates_are_written(read, written):
    objects, problems = read("name;date\nAnn;{}\nBo;{}\n".format(*written.split()))
    assert ([str(row.date) for row in objects.values()], problems) == (["2024-02-01", "2024-02-25"], [])


def test_dates_that_fit_both_orders_are_reported_and_not_guessed(read):
    objects, [problem] = read("name,date\nAnn,01/02/2024\nBo,03/02/2024\n")
    assert [row.date for row in objects.values()] == [None, None]
    assert (problem.position, problem.reason.split(":")[0]) == ("column date", "ambiguous dates")


def test_a_number_is_no_date_in_a_column_that_only_sounds_like_one(read):
    assert read("name,candidate\nAnn,45323\n").objects["people/1"].date is None


def test_a_mapping_beside_the_table_names_keys_references_and_lists(read, tmp_path):
    (tmp_path / "people.mapping.toml").write_text(
        """type = "guest"
        key = "Code"
        title = "Nick"
        references = { friends = "people.csv", town = "places/towns.csv" }
        lists = { friends = "|", tags = "|" }
        objects = { tags = "tag" }"""
    )
    (tmp_path / "places").mkdir()
    [town] = read_objects(tmp_path / "places/towns.csv", "town_id,name\n7,Leeds\n").objects.values()
    objects, [problem] = read("code,nick,friends,town,tags\na,Ann,b| c,7,tea|cake\nb,Bo,,,\nb,Again,,,\n")
    ann = objects["people/a"]
    assert (ann.type, ann.title, searched(ann)) == ("guest", "Ann", "a | tea|cake")
    assert targets(ann, "friends") == ["people/b", "people/c"]
    assert (town.id, Via.ID, "town") in [link[:3] for link in ann.links]
    assert targets(ann, "tag") == ["tag:tea", "tag:cake"]
    assert problem.position == "line 4"


@pytest.mark.parametrize(
    ("mapping", "message"),
    [
        ('key = "code"', "names code, but the table's columns are name, city, notes"),
        ('keys = "name"', "no setting `keys`"),
        ('lists = "name"', "write `lists` as a table"),
        ("lists = { name = 1 }", "write `lists` as a table"),
        ("key = ", "cannot be read"),
    ],
)
def test_a_mistake_in_a_mapping_is_named(read, tmp_path, mapping, message):
    (tmp_path / "people.mapping.toml").write_text(mapping)
    with pytest.raises(Unreadable, match=message):
        read(CLEAN)


def test_the_shipped_mapping_turns_vispubdata_into_papers(read):
    objects, _ = read(
        "Conference,Year,Title,DOI,Abstract,AuthorNames-Deduped,InternalReferences,AuthorKeywords\n"
        "Vis,1991,Maps,10.1109/VISUAL.1,Boxes in boxes,A. One;B. Two,,trees\n"
        "InfoVis,1999,More maps,10.1109/INFVIS.2,,B. Two,10.1109/visual.1;,\n",
        mappings=[SHIPPED],
    )
    first, second = objects["10.1109/VISUAL.1"], objects["10.1109/INFVIS.2"]
    assert (first.type, first.title) == ("paper", "Maps")
    assert searched(first) == "A. One, B. Two Vis 1991 Boxes in boxes trees"
    assert targets(second, "author") == ["author:B. Two"]
    assert targets(second, "cites") == [first.keys[-2]]
    assert targets(objects["year:Vis 1991"], "venue") == ["venue:Vis"]
    assert read(CLEAN, mappings=[SHIPPED]) == read(CLEAN)
