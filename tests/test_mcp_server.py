import json
import os
import sys

import pytest
from mcp import Client, StdioServerParameters

from deskrank.mcp_server import server


@pytest.fixture
def notes(folder, library):
    trip = "# Trip\n\nWe sail from Tromsø. See [more](kit.md).\n\nHome by June."
    library.index(folder.fill({"trip.md": trip, "kit.md": "# Kit\n\nPack the sextant.", ".key.txt": "hush"}))
    return folder


async def call(client, tool, **arguments):
    result = await client.call_tool(tool, arguments)
    assert not result.is_error, result.content
    return json.loads(result.content[0].text)


async def test_the_command_serves_read_only_tools(notes, library):
    arguments = ["-m", "deskrank", "mcp", "--index", str(library.location)]
    async with Client(
        StdioServerParameters(command=sys.executable, args=arguments, env=dict(os.environ))
    ) as client:
        tools = (await client.list_tools()).tools
        assert [tool.name for tool in tools] == [
            *("search", "grep", "summarize", "read", "links", "about", "explain"),
            *("list_saved", "run_saved", "collection"),
        ]
        assert all(tool.annotations.read_only_hint and tool.description for tool in tools)
        assert (await call(client, "search", query="Tromsø"))["hits"][0]["id"] == notes.id("trip.md")
        assert (await call(client, "grep", pattern="rom.ø"))["hits"][0]["id"] == notes.id("trip.md")


async def test_an_agent_goes_from_a_hit_to_its_text_and_links(notes, library):
    trip, kit = notes.id("trip.md"), notes.id("kit.md")
    async with Client(server(library)) as client:
        (passage,) = (await call(client, "summarize", id=trip, query="june", summary_chars=15))["summary"]
        reading = await call(client, "read", id=trip, start=passage["position"] - 1, count=1)
        assert [passage["text"] for passage in reading["passages"]] == ["We sail from Tromsø. See more."]
        links = await call(client, "links", id=trip, k=1)
        assert links["out"] == [{"id": kit, "type": "link", "title": "Kit"}] and links["totals"]["out"] == 2
        (edge,) = (await call(client, "explain", query="sail", id=kit, k=1))["edges"]
        assert (edge["from"], edge["to"]) == (trip, kit)


async def test_an_agent_reads_from_a_hits_section(folder, library):
    library.index(folder.fill({"a.md": "# Book\n\nA preface.\n\n## Knots\n\nTie a bowline."}))
    async with Client(server(library)) as client:
        (hit,) = (await call(client, "search", query="bowline"))["hits"]
        reading = await call(client, "read", id=hit["id"], start=hit["section"]["position"], query="bowline")
    assert [passage["text"] for passage in reading["passages"]] == ["Knots", "Tie a bowline."]
    assert (reading["places"], reading["match_count"]) == ([hit["section"]], 1)


async def test_an_agent_lists_runs_and_exports_what_the_user_saved_and_changes_nothing(notes, library):
    library.save_search("tools", "+sextant")
    library.collect("voyage", library.search("Tromsø").hits[0])
    library.index(notes.fill({"new.md": "A brass sextant."}))
    async with Client(server(library)) as client:
        listed = await call(client, "list_saved")
        assert (listed["saved"][0]["name"], listed["collections"]) == (
            "tools",
            [{"name": "voyage", "size": 1}],
        )
        for _ in range(2):
            (hit,) = (await call(client, "run_saved", name="tools", new=True))["hits"]
            assert hit["id"] == notes.id("new.md")
        report = await call(client, "collection", name="voyage", format="markdown")
        assert report["markdown"].startswith("# Collection: voyage")


async def test_a_file_that_is_not_indexed_is_refused(notes, library, tmp_path):
    (tmp_path / "outside.txt").write_text("hush")
    notes.write("new.txt", "hush")
    ids = [str(tmp_path / "outside.txt"), *map(notes.id, ("../outside.txt", ".key.txt", "new.txt"))]
    async with Client(server(library)) as client:
        for id in ids:
            for tool in "summarize", "read", "links", "explain":
                result = await client.call_tool(tool, {"id": id, "query": "anything"})
                assert result.is_error and "hush" not in result.content[0].text


async def test_a_bad_request_names_its_cause(notes, library):
    async with Client(server(library)) as client:
        for arguments, cause in ({"mode": "no"}, "Choose from: pages"), ({"k": 1000}, "200"):
            result = await client.call_tool("search", {"query": "sail", **arguments})
            assert result.is_error and cause in result.content[0].text


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
async def test_a_name_that_is_not_utf8_spoils_no_reply(folder, library):
    path = folder.write(os.fsdecode(b"r\xe9sum\xe9.txt"), "A glassblower.")
    library.index(folder)
    async with Client(server(library)) as client:
        assert (await call(client, "search", query="glassblower"))["hits"][0]["id"] == str(path)
