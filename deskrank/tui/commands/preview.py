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

    def go_to(self, id: str, position: str) -> None:
        if isinstance(self.screen.results.selected, Composition):
            self.screen.preview.go_to(int(position), id)
        else:
            self.screen.previewer.read_at(int(position))

    def zoom(self) -> None:
        self.screen.toggle_class("-zoomed")
