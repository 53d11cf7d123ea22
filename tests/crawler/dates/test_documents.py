from datetime import date

import pytest

from crawler.dates.documents import date_of
from crawler.model import Document, Kind, Passage

SAVED = date(2025, 8, 30)
STORY = "The committee met again and went over " + "all that had been said and " * 4 + "then went home."


def dated(*lines, path="/home/a.pdf", language="english", modified=SAVED, **more):
    passages = [Passage(line, Kind.ROW if " | " in line else Kind.PROSE) for line in lines]
    return str(date_of(Document(path, passages=passages, **more), path, [language], modified))


@pytest.mark.parametrize(
    "lines",
    [
        ["Northgate Lettings", "14 March 2019", "Dear Ms Voss,", "Your tenancy began on 1 June 2012."],
        ["12 Mill Lane Leeds 14 March 2019 Dear Ms Voss,"],
        ["Bad Homburg, den 14.03.2019"],
        ["Our ref: AB/12 14 March 2019", "Dear Sir"],
        ["Mr J Smith          14 March 2019"],
        ["Corner Shop", "MILK 1.20", "TILL 4 14/03/19 14:22 0423"],
        ["Statement period: 15 February 2019 to 14 March 2019"],
        ["Lyon, le 14 mars 2019"],
        ["Thursday, March 14, 2019"],
        ["Order date: 1 March 2019 Invoice date: 14 March 2019 Due date: 28 March 2019"],
        ["Due date", "28 March 2019", "Date", "14 March 2019"],
        ["Date of birth: 2 May 1961", "Date: 14 March 2019"],
        ["Number | Due date | Invoice date", "17 | 28/03/2019 | 14/03/2019"],
        ["Next bill date: 14 April 2019", "Bill date | 14 March 2019"],
        ["Rechnung Nr. 4711 vom 14.03.2019"],
        ["Fecha de emisión: 14 de marzo de 2019"],
    ],
)
def test_the_date_that_a_document_prints_beats_its_properties(lines):
    assert dated(*lines, date=date(2020, 1, 1), has_file_date=True) == "2019-03-14"


@pytest.mark.parametrize(
    "lines",
    [
        ["A history", "The first lease was signed on 2 May 1921."],
        ["It was first released on", "December 21, 2001."],
        ["We have your letter dated 3 May 2019."],
        [STORY, "4 July 1976"],
        ["Payment due:", "28 March 2019"],
        ["Vervaldatum", "22-9-2022"],
        ["1 May 2019", "Rain.", "2 May 2019", "Sun.", "3 May 2019", "Rain."],
        ["Date | Amount", "14/03/2019 | 5.00", "15/03/2019 | 7.00", "16/03/2019 | 9.00"],
        ["Boiler serviced | 2019-03-14"],
        ["SELECT now();", "→ 2019-03-14 10:00:00"],
        ["Customer", "20190314"],
    ],
)
def test_a_date_in_the_story_a_due_date_or_one_of_a_list_is_not_the_documents(lines):
    assert dated(*lines) == str(SAVED)


@pytest.mark.parametrize(
    ("rest", "options", "expected"),
    [
        ("Due 25/05/2024", {}, "2024-05-03"),
        ("Due 03/25/2024", {"language": "french"}, "2024-03-05"),
        ("Merci", {"language": "french"}, "2024-05-03"),
        ("Total £40", {}, "2024-05-03"),
        ("Salem, OR 97301", {}, "2024-03-05"),
        ("Thanks", {"modified": date(2024, 3, 7)}, "2024-03-05"),
        ("Thanks", {}, "2024"),
    ],
)
def test_the_rest_of_a_document_settles_the_order_of_day_and_month(rest, options, expected):
    assert dated("Date: 03/05/2024", rest, **options) == expected


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("2021_03_09.md", "2021-03-09"),
        ("Scan 2021.03.09 rent.pdf", "2021-03-09"),
        ("IMG_20210309_101500.jpg", "2021-03-09"),
        ("Miete 09.03.2021.pdf", "2021-03-09"),
        ("March 9th, 2021.md", "2021-03-09"),
        ("9_Mar_2021.txt", "2021-03-09"),
        ("Letter 25-12-2020.txt", "2020-12-25"),
        ("2021/03/09.md", "2021-03-09"),
        ("2021/03 March/09/walk.md", "2021-03-09"),
        ("2021-04 Rent.md", "2021-04"),
        ("2021-04 Lisbon/hotel.md", "2021-04"),
        ("2021/März/rent.md", "2021-03"),
        ("Tax/2021/return.md", "2021"),
        ("Tax/2025/return.md", str(SAVED)),
    ],
)
def test_a_name_or_its_folders_give_a_date_as_precisely_as_they_spell_it(path, expected):
    assert dated(path=f"/home/{path}") == expected


@pytest.mark.parametrize(
    "name", ["order 12340101.pdf", "21-03-09.md", "budget 2021.xlsx", "03-09-2021.md", "Tax 2011-12.pdf"]
)
def test_a_serial_number_or_a_doubtful_date_in_a_name_is_no_date(name):
    assert dated(path=f"/home/{name}") == str(SAVED)
