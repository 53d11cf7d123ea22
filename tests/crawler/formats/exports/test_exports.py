"""Conversations, notes and bookmarks, as their apps export them."""

import datetime
import json

import pytest

from crawler.model import Kind, Via
from tests.crawler.formats.samples import contents, document, read, targets, texts, zipped

NOON = 1615550400  # 12 March 2021, in UTC
DAY = datetime.datetime.fromtimestamp(NOON).date()


def node(parent, children, role, *parts):
    message = {"author": {"role": role}, "create_time": NOON, "content": {"parts": parts}}
    return {"parent": parent, "children": children, "message": message}


MAPPING = {
    "again": node("ask", [], "assistant", "## Steps\n\n```\nbake 40\n```"),
    "root": {"parent": None, "children": ["system"], "message": None},
    "system": node("root", ["ask"], "system", "Be helpful."),
    "ask": node("system", ["answer", "again"], "user", {"asset_pointer": "file-1"}, "Why <b> so dense?"),
    "answer": node("ask", [], "assistant", "Prove it **longer**.\ue200cite\ue202turn0search1\ue201"),
}
CHATGPT = json.dumps([{"title": "Bread", "create_time": NOON, "mapping": MAPPING, "id": id} for id in "ab"])
QUESTION = {"sender": "human", "text": "Sum it up", "attachments": [{"extracted_content": "Rent is due."}]}
ANSWER = {"sender": "assistant", "content": [{"text": "Here."}, {"input": {"content": "Pay monthly."}}]}
CLAUDE = json.dumps(
    [
        {
            "uuid": "u",
            "name": "Lease",
            "created_at": "2021-03-12T12:00:00Z",
            "chat_messages": [QUESTION, ANSWER],
        }
    ]
)
MESSAGES = [
    {"type": "service", "date": "2021-03-01T09:00:00", "action": "create_group", "text": ""},
    {
        "date": "2021-03-12T19:05:00",
        "from": "Ida",
        "from_id": "1",
        "text": ["The ", {"text": "key"}, " is in"],
    },
    {"date": "2021-03-13T08:00:00", "from": "Ida", "text": "", "file": "files/a b.pdf"},
]
CHAT = {"name": "Flat", "type": "private_group", "id": 7, "messages": MESSAGES}
TELEGRAM_PAGE = """<!DOCTYPE html><html><head><title>Exported Data</title></head><body><div class="page_wrap">
<div class="page_header"><div class="text bold"> Flat </div></div>
<div class="message service"><div class="body details">12 March 2021</div></div>
<div class="message default" id="message2"><div class="initials">I</div><div class="body">
<div class="date details" title="12.03.2021 19:05:00 UTC+01:00">19:05</div>
<div class="from_name"> Ida <span class="details">via @bot</span></div>
<div class="text">The <strong>key</strong> is in</div></div></div>
<div class="message default joined" id="message3"><div class="body">
<div class="date details" title="13.03.2021 08:00:00">08:00</div>
<div class="media_wrap"><a class="media" href="files/a%20b.pdf"></a></div></div></div></div>"""
WHATSAPP = (
    "12/03/2021, 19:04 - Messages are private.\n12/03/2021, 19:05 - Ida: Buy:\nmilk\n\nand eggs\n"
    "12/03/2021, 19:06 - Tom: <Media omitted>\n13/03/2021, 08:00 - Tom: list.pdf (file attached)\n"
)
BOOKMARKS = f"""<!DOCTYPE NETSCAPE-Bookmark-file-1><TITLE>Bookmarks</TITLE><DL><p>
<DT><H3 PERSONAL_TOOLBAR_FOLDER="true">Bookmarks bar</H3><DL><p><DT><H3>Baking</H3><DL><p>
<DT><A HREF="https://pie.example/crust?session=1" ADD_DATE="{NOON}" TAGS="easy">Crust &amp; all</A>
<DD>For Sunday
</DL><p><DT><A HREF="javascript:alert(1)">Tool</A></DL><p></DL>"""
PAGE = {
    "name": "Crust & all",
    "url": "https://pie.example/crust",
    "date_added": f"{NOON + 11644473600}000000",
}
CHROME = {"roots": {"bookmark_bar": {"name": "Bar", "children": [{"name": "Baking", "children": [PAGE]}]}}}
PLACE = {"title": "Crust & all", "uri": "https://pie.example/crust", "dateAdded": NOON * 10**6}
FIREFOX = {"root": "placesRoot", "children": [{"children": [{"title": "Baking", "children": [PLACE]}]}]}
KEEP = {
    "isTrashed": False,
    "title": "Gym",
    "userEditedTimestampUsec": NOON * 10**6,
    "listContent": [{"text": "Towel", "textHtml": "<p>Towel</p>", "isChecked": True}],
    "labels": [{"name": "Sport"}],
}
EXPORTS = {
    "chatgpt.json": CHATGPT,
    "claude.json": CLAUDE,
    "telegram.json": json.dumps(CHAT),
    "telegram.html": TELEGRAM_PAGE,
    "whatsapp.txt": WHATSAPP,
    "bookmarks.html": BOOKMARKS,
    "chrome.json": json.dumps(CHROME),
    "keep.json": json.dumps(KEEP),
}


def test_each_conversation_with_chatgpt_has_all_its_branches_and_no_markup():
    first, second = read("conversations.json", CHATGPT)
    assert (first.id, second.id) == ("/files/conversations.json#a", "/files/conversations.json#b")
    assert (first.title, first.type, first.date, first.links) == ("Bread", "conversation", DAY, [])
    assert texts(first) == ["You: Why <b> so dense?", "ChatGPT: Prove it longer.", "Steps", "bake 40"]


def test_a_conversation_with_claude_has_what_was_attached_and_what_was_written():
    found = contents(read("data.zip", zipped({"conversations.json": CLAUDE})))
    assert found["conversations.json#u"] == [
        "You: Sum it up",
        "Rent is due.",
        "Claude: Here.",
        "Pay monthly.",
    ]


def test_an_export_that_is_cut_short_keeps_all_its_text():
    whole, rest = read("conversations.json", CHATGPT[:-200])
    assert (whole.type, rest.id) == ("conversation", "/files/conversations.json")
    assert "Why <b> so dense?" in " ".join(texts(rest))


def test_half_an_emoji_is_replaced():
    [found] = read("a.json", CLAUDE.replace("Here.", r"\ud83d\ude00 \ud83d"))
    assert "Claude: 😀 \ufffd" in texts(found)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.json", '[{"mapping": "Ordnance", "isTrashed": 1}]'),
        ("a.txt", "[2021-03-12 19:05:00] kernel: started"),
        ("a.txt", "12/03/2021, 19:05 - ERROR: failed"),
        ("a.txt", "12/03/2021 19:05 - Walked to the shop"),
    ],
)
def test_what_only_looks_like_an_export_is_read_as_before(name, content):
    found = document(name, content)
    assert found.type == "document"
    assert content in texts(found) or texts(found) == ["mapping: Ordnance | isTrashed: 1"]


@pytest.mark.parametrize("name", ["telegram.json", "telegram.html"])
def test_telegram_reads_the_same_in_both_its_formats(name):
    found = document(name, EXPORTS[name])
    assert (found.title, str(found.date), targets(found, Via.SHARED)) == (
        "Flat",
        "2021-03-13",
        ["person:Ida"],
    )
    assert texts(found) == ["Ida: The key is in", "2021-03-13", "Ida: files/a b.pdf"]
    assert (found.passages[0].label, targets(found)) == ("2021-03-12 19:05", ["files/a%20b.pdf"])


def test_a_whole_telegram_account_gives_each_chat_and_keeps_the_contacts():
    account = {"personal_information": {"first_name": "Tom"}, "chats": {"list": [CHAT, CHAT | {"id": 8}]}}
    found = contents(read("result.json", json.dumps(account)))
    assert (list(found), found[""]) == (["7", "8", ""], ["personal_information: first_name: Tom"])


def test_a_whatsapp_chat_has_its_people_lines_and_files():
    found = document("chat.txt", WHATSAPP)
    assert [(passage.line, passage.kind, passage.text) for passage in found.passages] == [
        (1, Kind.BOILERPLATE, "Messages are private."),
        (2, Kind.PROSE, "Ida: Buy:\nmilk"),
        (5, Kind.PROSE, "and eggs"),
        (7, Kind.HEADING, "2021-03-13"),
        (7, Kind.PROSE, "Tom: list.pdf (file attached)"),
    ]
    assert dict(found.fields) == {"App": "WhatsApp", "People": "Ida, Tom", "Began": "2021-03-12"}
    assert targets(found) == ["list.pdf"]


@pytest.mark.parametrize(
    "start",
    [
        "12/03/2021, 19:05 - ",
        "12/03/2021 à 19:05 - ",
        "3/12/21, 7:05\u202fPM - ",
        "12/3/21, 7:05 p.\xa0m. - ",
        "12.03.21, 7:05 nachm. - ",
        "12.3.2021 klo 19.05 - ",
        "12-03-2021 19:05 - ",
        "2021/3/12 下午7:05 - ",
        "2021. 3. 12. 오후 7:05 - ",
        "١٢\u200f/٣\u200f/٢٠٢١، ٧:٠٥ م - ",
        "[12.03.21, 19:05:09] ",
        "\u200e[3/12/21, 7:05:09 PM] ",
        "[2021-03-12 19:05:09] ~\u202f",
    ],
)
def test_whatsapp_is_read_in_each_spelling_of_a_time(start):
    [passage] = document("_chat.txt", f"{start}Ida: Hello").passages
    assert (passage.label, passage.text) == ("2021-03-12 19:05", "Ida: Hello")


@pytest.mark.parametrize(
    ("dates", "last"),
    [
        ("03/12/21 03/13/21", "2021-03-13"),
        ("03/01/21 03/02/21", "2021-03-02"),
        ("01/03/21 02/03/21", "2021-03-02"),
    ],
)
def test_the_other_messages_settle_the_order_of_day_and_month(dates, last):
    chat = "".join(f"{date}, 19:05 - Ida: Hello\n" for date in dates.split())
    assert str(document("a.txt", chat).date) == last


@pytest.mark.parametrize(
    ("name", "content"),
    [("a.html", BOOKMARKS), ("Bookmarks", json.dumps(CHROME)), ("a.json", json.dumps(FIREFOX))],
)
def test_a_bookmark_has_its_site_its_day_and_its_folder(name, content):
    found = read(name, content)[0]
    assert (found.type, found.title, found.date) == ("bookmark", "Crust & all", DAY)
    assert (texts(found)[0], targets(found, Via.SHARED)[0]) == (
        "Crust & all | pie.example/crust",
        "tag:baking",
    )


def test_a_bookmark_after_a_folder_is_outside_it():
    inside, after = read("a.html", BOOKMARKS)
    assert (texts(inside)[1], targets(inside, Via.SHARED)) == ("For Sunday", ["tag:baking", "tag:easy"])
    assert (texts(after), after.links) == (["Tool"], [])


def test_a_note_of_keep_has_its_list_and_labels():
    found = document("Gym.json", json.dumps(KEEP))
    assert (found.title, found.date, texts(found)) == ("Gym", DAY, ["☑ Towel"])
    assert targets(found, Via.SHARED) == ["tag:sport"]


@pytest.mark.parametrize(
    ("extension", "content"),
    [
        ("md", "# Plot\n\nCreated: March 3, 2020 4:12 PM\nTags: garden, To do\n\nDig."),
        (
            "html",
            '<header><h1>Plot</h1><table><tr class="property-row"><th>Created</th><td><time>@March 3, 2020'
            '</time></td></tr><tr class="property-row"><th>Tags</th><td><span>garden</span><span>To do</span>'
            "</td></tr></table></header><p>Dig.",
        ),
    ],
)
def test_a_page_of_notion_has_its_properties(extension, content):
    found = document(f"Plot {'0f' * 16}.{extension}", content)
    assert (str(found.date), targets(found, Via.SHARED)) == ("2020-03-03", ["tag:garden", "tag:to do"])
    assert (found.title, texts(found)[-1]) == ("Plot", "Dig.")
