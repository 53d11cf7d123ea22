"""Beside the search box: whatever is not as usual, such as the mode or the ranker. Each is a button."""

from textual.widgets import Static

from deskrank.export.plain_text import clipped
from deskrank.tui.collected import CurrentCollection
from deskrank.tui.session import View
from deskrank.tui.text import ACCENT, MUTED, button, plain


class ViewSettings(Static):
    auto_links = False

    def show(self, view: View, collection: CurrentCollection, *, is_pipeline: bool) -> None:
        settings = [
            (is_pipeline, "pipeline", "why"),
            (view.mode != "pages" and not is_pipeline, view.mode, "modes"),
            (view.by_date and not is_pipeline, "newest first", "sort"),
            (not view.fold, "unfolded", "fold"),
            (view.ranker != "default" and not is_pipeline, f"ranker: {view.ranker}", "ranker"),
            (view.profile != "default", f"profile: {view.profile}", "profile"),
            (bool(collection), f"◆ {len(collection)} in {clipped(collection.name, 14)}", "collection"),
        ]
        text = plain(" · ", MUTED).join(
            button(plain(label, ACCENT), command) for applies, label, command in settings if applies
        )
        if text != self.content:  # An update lays the screen out again, which would delay a key.
            self.update(text)
