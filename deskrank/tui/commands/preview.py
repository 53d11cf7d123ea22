"""Moving about in the preview."""

from deskrank import Composition
from deskrank.tui.commands.group import CommandGroup
from deskrank.tui.widgets.summary import Summary


class PreviewCommands(CommandGroup):
    def next_match(self) -> None:
        self.screen.preview.step_match(1)

    def previous_match(self) -> None:
        self.screen.preview.step_match(-1)

    def next_passage(self) -> None:
        self.screen.preview.move(1)

    def previous_passage(self) -> None:
        self.screen.preview.move(-1)

    def page_down(self) -> None:
        self.screen.preview.page(1)

    def page_up(self) -> None:
        self.screen.preview.page(-1)

    def scroll_summary(self) -> None:
        self.screen.query_one(Summary).turn_page()

    def go_to(self, place: str) -> None:
        """Goes to a passage, which is given as its position, a space, and its document's id."""
        position, _, id = place.partition(" ")
        if isinstance(self.screen.results.selected, Composition):
            self.screen.preview.go_to(int(position), id)
        else:
            self.screen.previewer.read_at(int(position))

    def zoom(self) -> None:
        self.screen.toggle_class("-zoomed")
